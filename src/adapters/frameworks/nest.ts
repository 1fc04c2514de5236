// Nest answers its own kind of exception and logs nothing, so those are read where it hands each to its filters.
import { type Method, quietly, wrapShared } from '../../patch/wrap.js'
import { entryScript, workingFolder } from '../../platform/packages.js'
import { currentHop } from '../hop/hop.js'

const HANDLER = '@nestjs/core/exceptions/exceptions-handler.js'

let hasLooked = false

/** An ES module is in no list of loaded ones, so it is asked for by name, if Nest's reflect-metadata is in use. */
export function watchNest(): void {
  if (hasLooked) return
  hasLooked = true
  if (!('getMetadata' in Reflect)) return
  for (const path of [entryScript(), `${workingFolder()}/`]) {
    quietly(() => {
      const load = globalThis.process.getBuiltinModule('node:module').createRequire(path as string)
      wrapShared(load(HANDLER).ExceptionsHandler.prototype, 'next', noteException)
    })
  }
}

/** Any other error is on a line of Nest's own. */
function noteException(next: Method, handler: unknown, args: unknown[]): unknown {
  const exception = args[0] as { getStatus?: unknown } | undefined
  quietly(() => typeof exception?.getStatus === 'function' && currentHop()?.fail(exception))
  return next.apply(handler, args)
}
