// A stack's frames as `dark` and `light` show them: the app's by their short paths, and ours in one line.
import { pathOf } from '../../category/locations.js'
import { memo } from '../../json/memo.js'
import { packageAt, workingFolder } from '../../platform/packages.js'

export type Shorten = (frames: readonly string[]) => string[]

interface ShownFrame {
  readonly text: string
  readonly isOwn: boolean
}

const LOCATION_START = /(?<=^at |^at async | \()(?:file:\/\/|\/|[a-z]:[\\/])/i
const POSITION = /:\d+:\d+\)?$/
const BUILT_FILE = /\/dist\/(?:esm|cjs)\/[\w.-]+\.c?js$/
/** How a run enters the app's code. */
const RUN_FRAME = 'at AsyncLocalStorage.run (node:'

const withSlashes = (path: string): string => path.replaceAll('\\', '/')

/** Paths are relative to the working directory as it is at the first stack, which is most likely the terminal's. */
export function frameShortener(): Shorten {
  let folder: string | undefined
  const shown = memo(frame => {
    folder ??= withSlashes(workingFolder() ?? '')
    return shownFrame(frame, folder)
  })
  return frames => {
    const all = frames.map(shown)
    // The first frame is where the error was made, so it stays whoever's it is.
    const isFolded = ({ text, isOwn }: ShownFrame, i: number): boolean =>
      i > 0 && (isOwn || (text.startsWith(RUN_FRAME) && all[i + 1]?.isOwn === true))
    const kept = all.filter((frame, i) => !isFolded(frame, i)).map(({ text }) => text)
    const count = all.length - kept.length
    if (count > 0) kept.splice(all.findIndex(isFolded), 0, `... ${count} ${count === 1 ? 'frame' : 'frames'} of nlogs`)
    return kept
  }
}

function shownFrame(frame: string, folder: string): ShownFrame {
  const [start, end] = [frame.search(LOCATION_START), frame.search(POSITION)]
  const path = start === -1 || end < start ? undefined : pathOf(frame.slice(start, end))
  if (path === undefined) return { text: frame, isOwn: false }
  const isInside = folder !== '' && withSlashes(path).startsWith(`${folder}/`)
  return {
    text: isInside ? frame.slice(0, start) + path.slice(folder.length + 1) + frame.slice(end) : frame,
    isOwn: isOwnFile(withSlashes(path)),
  }
}

/** A stored log's files need not be on this machine, and a linked nlogs is not in node_modules. */
function isOwnFile(path: string): boolean {
  const root = path.replace(BUILT_FILE, '')
  return root !== path && (root.endsWith('/node_modules/nlogs') || packageAt(root)?.name === 'nlogs')
}
