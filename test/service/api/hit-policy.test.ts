import { expect, test } from "vitest";
import { useService } from "./service.ts";

const service = useService();

const FEES = "size,fee\n> 1,2\n> 2,3\n";

test("a version keeps its hit policy, and the same table with another is a new version", async () => {
  const { path, base } = await service.newBase();
  // The plus sign is not escaped, as people type it.
  expect((await service.call("PUT", `${path}?hitPolicy=C+`, { body: FEES })).json).toMatchObject({ version: 2 });
  expect(await base.version(2)).toMatchObject({ hitPolicy: "C+" });
  await base.send({ subject: "s", set: { size: 9 } }, { wait: true });
  expect((await base.subject("s")).outputs).toMatchObject([{ attribute: "fee", value: 5 }]);

  expect(await base.publish(FEES, { hitPolicy: "collect sum" })).toMatchObject({ version: 2, unchanged: true });
  expect(await base.publish(FEES, { hitPolicy: "C" })).toMatchObject({ version: 3 });
  expect(await base.publish(FEES, { hitPolicy: "R" })).toMatchObject({ version: 4 });
  expect((await service.call("PUT", `${path}?hitPolicy=X`, { body: FEES })).status).toBe(400);
});
