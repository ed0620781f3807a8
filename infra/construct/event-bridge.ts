/** EventBridge rules in front of intake queues. */
import { Token } from "aws-cdk-lib";
import type { CfnRule, Rule } from "aws-cdk-lib/aws-events";
import { SqsQueue } from "aws-cdk-lib/aws-events-targets";
import { PolicyStatement, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import type { IQueue, Queue } from "aws-cdk-lib/aws-sqs";

const POLICY_BYTES: number = 8192;
/** The policy without its list of rules. */
const FIXED_BYTES: number = 800;
/** A rule's ARN without its bus's name, in a list. */
const RULE_BYTES: number = 128;
const LONGEST_BUS_NAME: number = 256;

/**
 * Lets EventBridge rules put undeliverable events on one queue. The CDK would add a policy statement for each rule, but
 * a queue's policy may have only 20 statements and 10 conditions, so all the rules share one statement.
 */
export class EventBridgeTargets {
  readonly #undelivered: Queue;
  readonly #rules: Set<Rule> = new Set();
  readonly #statement: PolicyStatement;

  constructor(undelivered: Queue) {
    this.#undelivered = undelivered;
    this.#statement = new PolicyStatement({
      principals: [new ServicePrincipal("events.amazonaws.com")],
      actions: ["sqs:SendMessage"],
      resources: [undelivered.queueArn],
    });
    undelivered.node.addValidation({ validate: () => this.#checkSize() });
  }

  add(rule: Rule, queue: IQueue): void {
    const deadLetterConfig = { arn: this.#undelivered.queueArn };
    rule.addTarget({ bind: (bound, id) => ({ ...new SqsQueue(queue).bind(bound, id), deadLetterConfig }) });
    const isFirst = this.#rules.size === 0;
    this.#rules.add(rule);
    this.#statement.addCondition("ArnEquals", { "aws:SourceArn": [...this.#rules].map(({ ruleArn }) => ruleArn) });
    if (isFirst) this.#undelivered.addToResourcePolicy(this.#statement);
  }

  #checkSize(): string[] {
    const bytes = [...this.#rules].reduce((sum, rule) => sum + RULE_BYTES + busNameLength(rule), FIXED_BYTES);
    if (bytes <= POLICY_BYTES) return [];
    return [
      `${this.#rules.size} EventBridge rules could take the undelivered queue's policy to ${bytes} bytes, and SQS allows ` +
        `${POLICY_BYTES}; let sources share a rule, import their bus by its name, or add a second Ponens`,
    ];
  }
}

function busNameLength({ node }: Rule): number {
  const { eventBusName = "" } = node.defaultChild as CfnRule;
  return Token.isUnresolved(eventBusName) ? LONGEST_BUS_NAME : eventBusName.length;
}
