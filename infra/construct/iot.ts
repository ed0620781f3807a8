/** An IoT Core topic rule in front of an intake queue. */
import { CfnTopicRule } from "aws-cdk-lib/aws-iot";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import type { Source } from "../../shared/service/config.ts";
import { IOT_SUBJECT_FIELD, IOT_TIME_FIELD } from "../../shared/service/intake/sources.ts";
import type { IotSourceProps, SourceProps } from "./props.ts";
import { ServiceRole } from "./role.ts";

/** The rule's SQL, and how the intake function is to read what it selects. */
export function planIotSource({ topic, subject, time, ...rest }: IotSourceProps): {
  sql: string;
  source: SourceProps & Source;
} {
  const levels: string[] = checkTopic(topic);
  const columns: string[] = ["*"];
  let where: string = "";
  if (typeof subject !== "string") {
    const { topicLevel: level }: { topicLevel: number } = subject;
    if (!Number.isInteger(level) || level < 1 || (level > levels.length && levels.at(-1) !== "#")) {
      throw new Error(`the topic ${JSON.stringify(topic)} has no level ${level}; levels count from 1`);
    }
    columns.push(`topic(${level}) AS ${IOT_SUBJECT_FIELD}`);
    // IoT policies restrict a device to its topic, so its payload must not be able to name another subject.
    where = ` WHERE isUndefined(${IOT_SUBJECT_FIELD})`;
  }
  // The rule's actions may run out of order, so the SQL adds the timestamp before they run.
  if (time === undefined) columns.push(`timestamp() AS ${IOT_TIME_FIELD}`);
  return {
    sql: `SELECT ${columns.join(", ")} FROM '${topic}'${where}`,
    source: {
      ...rest,
      ...(typeof subject === "string" ? { subject } : { subject: IOT_SUBJECT_FIELD, topicLevel: subject.topicLevel }),
      time: time ?? IOT_TIME_FIELD,
    },
  };
}

export function createTopicRule(scope: Construct, sql: string, queue: IQueue, undelivered: IQueue): CfnTopicRule {
  const role: ServiceRole = new ServiceRole(scope, "Role", "iot");
  role.allowSending(queue, undelivered);
  const sendTo = ({ queueUrl }: IQueue): CfnTopicRule.ActionProperty => ({ sqs: { queueUrl, roleArn: role.roleArn } });
  const rule: CfnTopicRule = new CfnTopicRule(scope, "Rule", {
    topicRulePayload: {
      sql,
      awsIotSqlVersion: "2016-03-23",
      actions: [sendTo(queue)],
      errorAction: sendTo(undelivered),
    },
  });
  rule.node.addDependency(role);
  return rule;
}

/**
 * Returns the topic filter's levels. The filter is quoted in SQL, so it must not contain anything that would end the
 * quotation.
 */
function checkTopic(topic: string): string[] {
  const levels: string[] = topic.split("/");
  const isLevel = (level: string, index: number): boolean =>
    level === "+" || (level === "#" && index === levels.length - 1) || !/[+#'\\\p{Cc}]/u.test(level);
  if (topic !== "" && levels.every(isLevel)) return levels;
  throw new Error(
    `${JSON.stringify(topic)} is not a topic filter: + stands alone in a level, # comes last, and ' and \\ are not allowed`,
  );
}
