// Preloaded into a viewer, to report its peak memory.
process.on('exit', () =>
  require('node:fs').writeSync(3, `${JSON.stringify({ megabytes: process.resourceUsage().maxRSS / 1024 })}\n`),
)
