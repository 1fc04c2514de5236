import { type Callee, type Frame, framesBelow, type Position } from '../platform/call-site.js'
import { originalOf } from '../platform/source-maps.js'
import { isLibrary, ownFrame } from './chunks.js'
import { pathOf } from './locations.js'

/** Enough to get from a log call through a timer's handle, an adapter and the framework's logger around it. */
const FRAMES_SEARCHED = 12

/** Files that pass a call on and are never its source: nlogs as installed, and NestJS's own `Logger`. */
const RELAYS = /[\\/](?:node_modules[\\/]nlogs[\\/]dist|@nestjs[\\/]common[\\/]services)[\\/]/

let ownFile: string | undefined

/**
 * `file:line:column` of the log call that is being made through `entry`, as it was written if a source map says.
 *
 * In a bundle with no map nlogs shares a file with the app, so there the first frame below `entry` has to do.
 */
export function sourceOfCall(entry: Callee): string | undefined {
  const own = ownFrame()
  ownFile ??= own && positionOf(own).file
  for (const frame of framesBelow(entry, FRAMES_SEARCHED)) {
    const { file, line, column } = positionOf(frame)
    const isRelay = RELAYS.test(file) || (file === ownFile && isLibrary(file))
    if (file !== '' && !isRelay) return `${file}:${line}:${column}`
  }
  return undefined
}

function positionOf(frame: Frame): Position {
  const loaded = pathOf(frame.file)
  const original = originalOf(frame)
  const file = original && pathOf(original.file, loaded)
  return original && file ? { ...original, file } : { ...frame, file: loaded ?? frame.file }
}
