/** Any function or class whose frame can be looked for on the stack. */
export type Callee = ((...args: never[]) => unknown) | (abstract new (...args: never[]) => unknown)

/** Lines and columns count from 1. */
export interface Position {
  /** A path or a URL; empty in evaluated code that has no name. */
  readonly file: string
  readonly line: number
  readonly column: number
}

export interface Frame extends Position {
  /** The script that is running. It differs from `file` in Deno, which has applied the source map by then. */
  readonly script: string
  readonly site: NodeJS.CallSite
}

/** The nearest frames below `callee` that are not the runtime's own, innermost first. Empty outside V8. */
export function framesBelow(callee: Callee, limit: number): Frame[] {
  const { prepareStackTrace, stackTraceLimit } = Error
  try {
    const holder: { stack?: NodeJS.CallSite[] } = {}
    Error.prepareStackTrace = (_error, sites) => sites
    Error.stackTraceLimit = limit
    Error.captureStackTrace(holder, callee)
    return (holder.stack ?? []).flatMap(toFrame)
  } catch {
    return []
  } finally {
    // Reflect.set does not throw where --frozen-intrinsics has made Error read-only.
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace)
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit)
  }
}

function toFrame(site: NodeJS.CallSite): Frame[] {
  // Development servers evaluate each module as text, and name it in a `sourceURL` comment.
  const script = site.getScriptNameOrSourceURL?.() || ''
  const file = site.getFileName() || script
  if (file ? file.startsWith('node:') || file.startsWith('ext:') : !site.isEval()) return []
  return [{ file, line: site.getLineNumber() ?? 0, column: site.getColumnNumber() ?? 0, script: script || file, site }]
}
