import { TextLine } from '../format/line.js'
import type { BuiltInOutputs } from '../output/built-in.js'
import { fileOutput } from '../output/file/file.js'
import { otlpOutput, slackOutput } from '../output/remote/outputs.js'
import { colorDepth } from '../output/stream/colors.js'
import { standardOutput } from '../output/stream/console.js'
import { standardStreams } from '../output/stream/stdio.js'
import { streamOutput } from '../output/stream/stream.js'

export const NODE_OUTPUTS: BuiltInOutputs = {
  standard: standardOutput,
  stream: streamOutput,
  file: fileOutput,
  otlp: otlpOutput,
  slack: slackOutput,
  // Pipes are made blocking ahead of the first line, so that no write of the app's is still half done by then.
  prepare: standardStreams,
  writeStderr: (line, rank) => standardStreams().stderr.write(new TextLine(line), rank, false),
  stderrColors: () => colorDepth(process.stderr),
}
