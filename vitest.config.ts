import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

const DATASETS: string = "test/datasets/**/*.test.ts";
const SYSTEM: string = "test/system/**/*.test.ts";
const RELEASE: string = "test/release/**/*.test.ts";
/** The service in depth, and the longest properties. `npm test` runs the whole service in test/e2e/stack.test.ts. */
const LONG: string[] = [
  "test/{service,simulation,bench,infra/cdk,infra/local,cli/remote,cli/bridge}/**/*.test.ts",
  "test/e2e/!(stack).test.ts",
  "test/conformance/service.test.ts",
  "test/properties/{forms,versions}.test.ts",
];

/** The installs take longest and run one after another, so they start first and the other files run beside them. */
class InstallsFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (moduleId.endsWith("/system/install.test.ts") ? 0 : 1);
    return (await super.sort(files)).sort((a: TestSpecification, b: TestSpecification): number => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    // Timeouts only catch hangs: speed is measured by the benchmarks.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The default leaves a core free, which on two cores is half the machine.
    maxWorkers: Math.min(availableParallelism(), 8),
    // Loading the AWS SDK and the emulators again for each file would take longer than most files' tests.
    isolate: false,
    globalSetup: ["test/global-setup.ts"],
    setupFiles: ["test/setup.ts"],
    sequence: { sequencer: InstallsFirst },
    env: { AWS_EC2_METADATA_DISABLED: "true" },
    projects: [
      {
        extends: true,
        test: { name: "unit", include: ["test/**/*.test.ts"], exclude: [...LONG, DATASETS, SYSTEM, RELEASE] },
      },
      { extends: true, test: { name: "long", include: LONG } },
      { extends: true, test: { name: "datasets", include: [DATASETS] } },
      { extends: true, test: { name: "system", include: [SYSTEM] } },
      { extends: true, test: { name: "release", include: [RELEASE] } },
    ],
  },
});
