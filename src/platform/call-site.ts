/** Any function or class whose frame can be looked for on the stack. */
export type Callee = ((...args: never[]) => unknown) | (abstract new (...args: never[]) => unknown)

interface Frame {
  /** A path or a `file:` URL. */
  readonly file: string
  readonly line: number
  readonly column: number
}

/** The nearest frames below `callee` that lie in a file, innermost first. Empty outside V8. */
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
  const file = site.getFileName()
  if (!file || file.startsWith('node:') || file.startsWith('ext:')) return []
  return [{ file, line: site.getLineNumber() ?? 0, column: site.getColumnNumber() ?? 0 }]
}
