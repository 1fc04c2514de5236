// Nest logs no HttpException, and nothing that a filter answers, so exceptions are read where it hands them to the filters.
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

/** Any other error is usually logged by Nest or by the filter, and the request's line then need not repeat it. */
function noteException(next: Method, handler: unknown, args: unknown[]): unknown {
  const exception = args[0] as { getStatus?: unknown } | undefined
  const hop = currentHop()
  quietly(() => (typeof exception?.getStatus === 'function' ? hop?.fail(exception) : hop?.failUnlessLogged(exception)))
  return next.apply(handler, args)
}
