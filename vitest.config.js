import { defineConfig } from 'vitest/config'

const common = {
  // Tests load the build as Node does, so that workers and the addon are found as users find them.
  server: { deps: { external: [/\/dist\//] } },
  pool: 'forks',
  unstubEnvs: true,
}

const full = 'test/**/*.full.test.js'

export default defineConfig({
  test: {
    // By default a core is left idle, which on two doubles the time.
    maxWorkers: '100%',
    projects: [
      {
        test: {
          ...common,
          name: 'quick',
          include: ['test/**/*.test.js'],
          exclude: [full],
          testTimeout: 180_000,
          hookTimeout: 180_000,
        },
      },
      {
        test: {
          ...common,
          name: 'full',
          include: [full],
          testTimeout: 1_800_000,
          hookTimeout: 1_800_000,
        },
      },
    ],
  },
})
