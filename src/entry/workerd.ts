// The edge build, with what only an import can get from Cloudflare's runtime. It is apart from edge.ts because other
// hosts refuse a bundle that so much as names these modules.
import { asyncContext } from '../platform/async-context.edge.js'
import { invocations } from '../platform/invocation.js'

export * from './edge.js'
export { default } from './edge.js'

// Either module may be missing, so neither import can be static; a top-level await would shut out `require`. Both settle
// before the first request.
asyncContext.search = import(/* webpackIgnore: true */ /* @vite-ignore */ 'node:async_hooks')
  .then(({ AsyncLocalStorage }) => {
    asyncContext.AsyncLocalStorage ??= AsyncLocalStorage
  })
  .catch(() => undefined)

import(/* webpackIgnore: true */ /* @vite-ignore */ 'cloudflare:workers')
  .then(workers => {
    invocations.lifetime = workers
    if (workers.env) invocations.onBindings?.(workers.env)
  })
  .catch(() => undefined)
