// The outputs that need Node. The browser build takes outputs.browser.ts in its place.
export { stderrColors } from '../output/colors.js'
export { consoleOutput, standardOutput } from '../output/console.js'
/** @internal */
export { reach, schedule } from '../output/exit.js'
export { fileOutput } from '../output/file.js'
export { otlpOutput } from '../output/otlp.js'
export { slackOutput } from '../output/slack.js'
/** @internal The published types leave this out, and so need no types of Node's. */
export { prepareStdio, writeStderr } from '../output/stdio.js'
export { streamOutput } from '../output/stream.js'
