// Asks whoever applies source maps in this process where a frame was written. nlogs reads no map itself.
import type { SourceMapPayload } from 'node:module'
import type { Frame, Position } from './call-site.js'
import { isFile } from './packages.js'

export interface Original extends Position {
  /** The text of the line, where the map has it. */
  readonly text?: () => string | undefined
}

type Payload = Partial<SourceMapPayload> & { readonly sections?: readonly { readonly map: Payload }[] }

const FRAME = /^( +at (?:async )?(?:[^(\n]*\((?=.*\)$))?)(.+):(\d+):(\d+)(?=\)?$)/gm

/** Whether a frame in this file may have been written in another. In plain Node this costs no look at the disk. */
export function mayBeMapped(path: string): boolean {
  return process.sourceMapsEnabled || stackHook() !== undefined || isMappedUnseen(path)
}

/** Bun maps a frame before anyone sees it, and leaves no trace of the script that it ran in. */
export function isMappedUnseen(path: string): boolean {
  return 'Bun' in globalThis && isFile(`${path}.map`)
}

/** The file may be a URL of the bundler's own, or relative to the frame's. */
export function originalOf(frame: Frame): Original | undefined {
  try {
    return fromRuntime(frame) ?? fromHook(frame)
  } catch {
    // A broken map or hook counts as none.
    return undefined
  }
}

/**
 * A stack with the positions that were written. Node has seen to that, unless a hook has taken the making of stacks over
 * and applies no maps, as that of Next.js does.
 */
export function withSourcePositions(stack: string): string {
  if (!stackHook() || !process.sourceMapsEnabled) return stack
  return stack.replace(FRAME, (frame, start: string, file: string, line: string, column: string) => {
    try {
      const original = fromRuntime({ file, line: Number(line), column: Number(column) })
      const path = original && decodeURI(original.file.replace(/^file:\/\//, ''))
      // A file that is compiled as it loads keeps its name, so its frame may have been mapped already.
      return !original || decodeURI(file).endsWith(path as string)
        ? frame
        : `${start}${path}:${original.line}:${original.column}`
    } catch {
      return frame
    }
  })
}

function fromRuntime({ file, line, column }: Position): Original | undefined {
  const map = process.sourceMapsEnabled ? process.getBuiltinModule?.('node:module').findSourceMap?.(file) : undefined
  const entry = map?.findEntry(line - 1, column - 1)
  // For code that the bundler wrote itself, the entry is that of whichever module came before.
  if (!map || !entry || !('originalSource' in entry) || !entry.originalSource || entry.generatedLine !== line - 1)
    return
  const { originalSource, originalLine, originalColumn } = entry
  const text = (): string | undefined => contentOf(map.payload, originalSource)?.split('\n')[originalLine]
  return { file: originalSource, line: originalLine + 1, column: originalColumn + 1, text }
}

function contentOf({ sources, sourcesContent, sections }: Payload, source: string): string | undefined {
  if (sections) return sections.map(({ map }) => contentOf(map, source)).find(Boolean)
  return sourcesContent?.[sources?.indexOf(source) ?? -1]
}

/** source-map-support and Vitest apply maps as a stack is turned into text. */
function fromHook({ site }: Frame): Original | undefined {
  const stack: unknown = stackHook()?.({ name: 'Error', message: '' }, [site])
  const place = typeof stack === 'string' ? /\n\s*at (?:.*? \((.+):(\d+):(\d+)\)|(.+):(\d+):(\d+))$/.exec(stack) : null
  const [file, line, column] = place?.slice(1).filter(Boolean) ?? []
  if (!file || file.startsWith('eval at ')) return undefined
  // source-map-support makes a path of a source's URL, and leaves its escapes in.
  const isEscaped = /^(?:\/|[a-z]:\\).*%[\da-f]{2}/i.test(file) && !isFile(file)
  return { file: isEscaped ? `file:${file}` : file, line: Number(line), column: Number(column) }
}

function stackHook(): typeof Error.prepareStackTrace | undefined {
  const hook = Error.prepareStackTrace
  // That name is the one of Node's and Bun's own.
  return typeof hook === 'function' && hook.name !== 'ErrorPrepareStackTrace' ? hook : undefined
}
