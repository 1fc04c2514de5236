// The remote outputs, which Node's build loads at their first use.
export { otlpOutput } from './otlp/output.js'
export { slackOutput } from './slack/output.js'
