export { type SlackOutput, type SlackOutputOptions, slackOutput } from './node.js'
