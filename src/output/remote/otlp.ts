export { type OtlpOutputOptions, otlpOutput } from './node.js'
