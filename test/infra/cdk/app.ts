import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { App, Stack } from "aws-cdk-lib";
import { EventBus } from "aws-cdk-lib/aws-events";
import { Function as LambdaFunction } from "aws-cdk-lib/aws-lambda";
import { Topic } from "aws-cdk-lib/aws-sns";
import { Ponens, type PonensProps } from "../../../infra/index.ts";

export const PLANT = { tenant: "acme", base: "plant", rules: "examples/plant" };

export function createApp(outdir: string, props: PonensProps, context = {}) {
  const app = new App({ outdir, context });
  const stack = new Stack(app, "Test");
  return { app, stack, ponens: new Ponens(stack, "Rules", props) };
}

/** Empty bundles, for tests that read the template and run nothing. */
export function emptyHandlers(folder: string) {
  for (const name of ["api", "infer", "intake", "timers", "deliver", "publish"]) {
    mkdirSync(join(folder, name), { recursive: true });
    writeFileSync(join(folder, name, "index.mjs"), `// ${name}\n`);
  }
  return folder;
}

/** One of everything that can be added. */
export function addEverything(ponens: Ponens) {
  ponens.addRuleBase({ ...PLANT, reevaluate: true });
  ponens.addRuleBase({ ...PLANT, tenant: "globex" });
  ponens.addIotSource("Sensors", { tenant: "acme", base: "plant", topic: "plant/+/data", subject: { topicLevel: 2 } });
  ponens.addEventBridgeSource("Mes", {
    tenant: "acme",
    base: "plant",
    eventPattern: { source: ["mes"] },
    subject: "machine",
  });
  return ponens.addTenant("globex");
}

/** One destination of each kind, for the base `alerts`. */
export function addDestinations(ponens: Ponens) {
  const stack = Stack.of(ponens);
  const alerts = { tenant: "acme", base: "alerts" };
  const notify = LambdaFunction.fromFunctionName(stack, "Notify", "notify");
  ponens.addDestination("pager", { ...alerts, topic: new Topic(stack, "Pager", { enforceSSL: true }) });
  ponens.addDestination("bus", { ...alerts, eventBus: new EventBus(stack, "Bus"), on: ["hot", "rejected"] });
  ponens.addDestination("notify", { ...alerts, function: notify, on: "+hot", body: { text: "{subject} is {added}" } });
  ponens.addDestination("devices", { ...alerts, iotTopic: "devices/{subject}/commands" });
}
