import { type Callee, framesBelow } from '../platform/call-site.js'
import { pathOf } from './files.js'

/** Enough to get from a log call through a timer's handle, an adapter and the framework's logger around it. */
const FRAMES_SEARCHED = 12

/** Files that pass a call on and are never its source: nlogs as installed, and NestJS's own `Logger`. */
const RELAYS = /[\\/](?:node_modules[\\/]nlogs[\\/]dist|@nestjs[\\/]common[\\/]services)[\\/]/

/**
 * `file:line:column` of the log call that is being made through `entry`.
 *
 * In a bundle nlogs shares a file with the app, so there the first frame below `entry` has to do.
 */
export function sourceOfCall(entry: Callee): string | undefined {
  const ownFile = framesBelow(framesBelow, 1)[0]?.file
  const frames = framesBelow(entry, FRAMES_SEARCHED)
  const isBundled = ownFile === undefined || !/[\\/]dist[\\/](?:esm|cjs)[\\/]index\.js$/.test(ownFile)
  const frame = frames.find(({ file }) => (isBundled || file !== ownFile) && !RELAYS.test(file))
  return frame && `${pathOf(frame.file) ?? frame.file}:${frame.line}:${frame.column}`
}
