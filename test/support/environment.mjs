// Importing this removes from process.env whatever would steer nlogs, so tests start alike on every machine.
const STEERING =
  /^(NLOGS_|LOGGER_|OTEL_|AWS_LAMBDA_|_X_AMZN)|^(LOG_LEVEL|LEVELS?|CATEGORY|DEBUG|NODE_DEBUG|STRICT_LEVEL_RULES|FORMATTER|PROJECT|SERVICE|NODE_ENV|FORCE_COLOR|NO_COLOR|NODE_DISABLE_COLORS|COLORTERM|COLORFGBG|CI|GITHUB_ACTIONS|TF_BUILD|JOURNAL_STREAM)$/i

export function cleanEnvironment() {
  for (const name of Object.keys(process.env)) if (STEERING.test(name)) delete process.env[name]
}

cleanEnvironment()
process.env.no_proxy = [process.env.no_proxy ?? process.env.NO_PROXY ?? [], '127.0.0.1'].flat().join()
