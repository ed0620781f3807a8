import { Duration } from "aws-cdk-lib";
import type { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import {
  Alarm,
  AlarmStatusWidget,
  ComparisonOperator,
  Dashboard,
  GraphWidget,
  type IMetric,
  MathExpression,
  Metric,
  TreatMissingData,
} from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import { Construct } from "constructs";
import { METRICS_NAMESPACE } from "../../shared/service/config.ts";
import { FIFO_LOOKAHEAD } from "../../shared/service/queue/batch-calls.ts";
import type { Metric as ServiceMetric } from "../../shared/service/service.ts";
import { MAX_DELAY_MS } from "../../shared/service/timers/wakes.ts";
import type { QueueId } from "./resources.ts";

export type Watched = {
  table: ITable;
  api: HttpApi;
  functions: Record<string, IFunction>;
  queues: Record<QueueId, IQueue>;
  allowedLatenessMs: number;
};

const PERIOD: Duration = Duration.minutes(1);
/** Longer than the longest pause between two checks of a held wake-up, so that each period has a count. */
const LONG_PERIOD: Duration = Duration.minutes(5);
/** A failing destination is tried every five minutes. Twice that has a count in each period, so the alarm stays on. */
const FAILING_PERIOD: Duration = Duration.minutes(10);
/** An alarm may look back for a day. */
const MAX_LONG_PERIODS: number = 288;
const BACKLOG_SECONDS: number = 300;
const WAITING: QueueId[] = ["Facts", "Outputs", "Deliveries", "Timers", "DeadLetters", "Undelivered"];

/** The alarms and the dashboard. */
export class Monitoring extends Construct {
  readonly alarms: Alarm[] = [];
  readonly dashboard: Dashboard;
  readonly #topic: ITopic | undefined;
  readonly #ages: GraphWidget = graph("Oldest message, seconds", []);
  readonly #depths: GraphWidget = graph("Messages waiting", []);

  constructor(scope: Construct, id: string, watched: Watched, topic: ITopic | undefined) {
    super(scope, id);
    this.#topic = topic;
    const { table, api, functions, queues }: Watched = watched;
    const depth = (name: QueueId): Metric => queues[name].metricApproximateNumberOfMessagesVisible({ period: PERIOD });
    const perFunction = (metric: string, statistic: string): Metric[] =>
      Object.entries(functions).map(
        ([label, lambda]: [string, IFunction]): Metric => lambda.metric(metric, { period: PERIOD, statistic, label }),
      );
    const serverErrors: Metric = api.metricServerError({ period: PERIOD });
    for (const label of WAITING) this.#depths.addLeftMetric(depth(label).with({ label }));

    this.#alarm("DeadLetters", depth("DeadLetters"), 0, "Events were rejected or given up on: see ponens redrive.");
    this.#alarm("Undelivered", depth("Undelivered"), 0, "Messages of a source or of the timers were given up on.");
    this.#watchAge("Facts", queues.Facts);
    const blocking = `From ${FIFO_LOOKAHEAD} waiting facts messages, one subject's backlog can block every other.`;
    this.#alarm("FactsDepth", depth("Facts"), FIFO_LOOKAHEAD / 2, blocking);
    this.#watchAge("Deliveries", queues.Deliveries);
    // The timers queue allows a greater age, because wake-ups are delayed on purpose.
    this.#watchAge("Timers", queues.Timers, MAX_DELAY_MS / 1000 + BACKLOG_SECONDS);
    for (const [name, lambda] of Object.entries(functions)) {
      this.#alarm(`${name}Errors`, lambda.metricErrors({ period: PERIOD }), 0, `${name} crashed or timed out.`);
    }
    this.#alarm("ServerErrors", serverErrors, 0, "The HTTP API has answered 5xx for three minutes.", 3);
    this.#alarmOnCounts(watched.allowedLatenessMs);
    this.#alarmOnDestinations();

    this.dashboard = new Dashboard(this, "Dashboard", {
      widgets: [
        // The list is read at synthesis, so it has the alarms of tenants and sources that are added later.
        [new AlarmStatusWidget({ alarms: this.alarms, width: 24 })],
        [
          graph("Events", [
            ...counts("infer", "EventsApplied", "EventsRejected", "EventsDuplicate", "Outputs"),
            counted("intake", "EventsRejected").with({ label: "EventsRejected at intake" }),
          ]),
          this.#ages,
          this.#depths,
        ],
        [
          graph("Duration, p99", perFunction("Duration", "p99")),
          graph("Errors", perFunction("Errors", "Sum")),
          graph("Throttles", perFunction("Throttles", "Sum")),
        ],
        [
          graph("HTTP requests", [
            api.metricCount({ period: PERIOD }),
            api.metricClientError({ period: PERIOD }),
            serverErrors,
          ]),
          graph("Retries", counts("infer", "Conflicts", "MessagesRetried", "MessagesGivenUp")),
          graph("Table capacity used", [
            table.metricConsumedReadCapacityUnits({ period: PERIOD }),
            table.metricConsumedWriteCapacityUnits({ period: PERIOD }),
          ]),
        ],
        [
          graph("Notices", counts("infer", "Notices")),
          graph("Wake-ups", counts("timers", "WakeUps", "WakeUpsHeld")),
          new GraphWidget({
            title: "Facts messages waiting",
            left: [depth("Facts")],
            leftAnnotations: [{ value: FIFO_LOOKAHEAD, label: "SQS looks no further" }],
            width: 8,
          }),
        ],
        [
          graph("Deliveries", counts("deliver", "Delivered", "DeliveriesRetried")),
          graph("Delivery failures", counts("deliver", "DeliveriesFailed", "DestinationsFailing")),
        ],
      ],
    });
  }

  watchIntake(label: string, queue: IQueue): void {
    this.#depths.addLeftMetric(queue.metricApproximateNumberOfMessagesVisible({ period: PERIOD, label }));
    this.#watchAge(label, queue);
  }

  /** A message that fails and is retried causes no Lambda error, so it is detected by its age. */
  #watchAge(label: string, queue: IQueue, seconds: number = BACKLOG_SECONDS): void {
    const age: Metric = queue.metricApproximateAgeOfOldestMessage({ period: PERIOD });
    this.#ages.addLeftMetric(age.with({ label }));
    this.#alarm(`${label}Age`, age, seconds, `A message has waited in ${label} for over ${seconds} s.`, 3);
  }

  /** Some notices and some held wake-ups are normal, so those two alarms compare them with the work that was done. */
  #alarmOnCounts(allowedLatenessMs: number): void {
    const givenUp = counted("infer", "MessagesGivenUp");
    this.#alarm("MessagesGivenUp", givenUp, 0, "A facts message kept failing: see the infer log, then ponens redrive.");

    const notices = formula("notices / events", {
      notices: counted("infer", "Notices", LONG_PERIOD),
      events: counted("infer", "EventsApplied", LONG_PERIOD),
    });
    this.#alarm("Notices", notices, 0.5, "There is more than one notice for two events: see ponens notices.", 3);

    // A held wake-up is sent again as a new message, so the age of the timers queue does not show it.
    const stalled = formula("IF(FILL(sent, 0) > 0, 0, held)", {
      held: counted("timers", "WakeUpsHeld", LONG_PERIOD),
      sent: counted("timers", "WakeUps", LONG_PERIOD),
    });
    const periods = Math.min(MAX_LONG_PERIODS, Math.ceil(allowedLatenessMs / LONG_PERIOD.toMilliseconds()) + 2);
    this.#alarm("WakeUpsHeld", stalled, 0, "Deadlines wait for a queue's backlog, and none has fired.", periods);
  }

  #alarmOnDestinations(): void {
    const failed = counted("deliver", "DeliveriesFailed");
    this.#alarm("DeliveriesFailed", failed, 0, "An output was given up: see ponens destinations failures.");
    const failing = counted("deliver", "DestinationsFailing", FAILING_PERIOD);
    this.#alarm("DestinationsFailing", failing, 0, "A destination has failed for five minutes: see the deliver log.");
  }

  #alarm(id: string, metric: IMetric, threshold: number, alarmDescription: string, periods: number = 1): void {
    const alarm: Alarm = new Alarm(this, id, {
      metric,
      threshold,
      alarmDescription,
      evaluationPeriods: periods,
      comparisonOperator: ComparisonOperator.GREATER_THAN_THRESHOLD,
      treatMissingData: TreatMissingData.NOT_BREACHING,
    });
    if (this.#topic !== undefined) {
      alarm.addAlarmAction(new SnsAction(this.#topic));
      alarm.addOkAction(new SnsAction(this.#topic));
    }
    this.alarms.push(alarm);
  }
}

function graph(title: string, left: IMetric[]): GraphWidget {
  return new GraphWidget({ title, left, width: 8 });
}

function formula(expression: string, usingMetrics: Record<string, IMetric>): MathExpression {
  return new MathExpression({ expression, usingMetrics, period: LONG_PERIOD });
}

function counts(service: string, ...names: ServiceMetric[]): Metric[] {
  return names.map((name) => counted(service, name));
}

function counted(service: string, metricName: ServiceMetric, period: Duration = PERIOD): Metric {
  return new Metric({
    namespace: METRICS_NAMESPACE,
    metricName,
    dimensionsMap: { service },
    statistic: "Sum",
    period,
  });
}
