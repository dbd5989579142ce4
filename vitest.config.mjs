import { join } from "node:path";
import { defineConfig } from "vitest/config";

// The commands that tests start keep their results here, not in the developer's own cache.
const env = { XDG_CACHE_HOME: join(import.meta.dirname, "test-results/cache") };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "unit",
          env,
          maxWorkers: "100%",
          include: ["test/**/*.test.ts"],
          exclude: ["test/system/**"],
          testTimeout: 300_000,
        },
      },
      {
        test: {
          name: "system",
          include: ["test/system/**/*.test.ts"],
          testTimeout: 300_000,
          hookTimeout: 300_000,
          fileParallelism: false,
          // On a busy machine a browser can lose a key press.
          retry: 1,
        },
      },
    ],
  },
});
