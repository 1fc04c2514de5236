// Async context on the edge, where AsyncLocalStorage may be there from the start, arrive after loading, or be missing.
import { createStorage as createStackStorage } from './host.browser.js'
import type { Storage } from './host.js'

type StorageClass = new <T>() => Storage<T>

interface Globals {
  AsyncLocalStorage?: StorageClass
  process?: { getBuiltinModule?(name: string): { AsyncLocalStorage?: StorageClass } | undefined }
}

export const asyncContext: {
  AsyncLocalStorage: StorageClass | undefined
  /** Settles once no more can be done to find it. */
  search: Promise<unknown>
  /** Told, once, that a run has had to do without. */
  onMissing: (() => void) | undefined
} = { AsyncLocalStorage: findStorageClass(), search: Promise.resolve(), onMissing: undefined }

function findStorageClass(): StorageClass | undefined {
  const globals = globalThis as Globals
  try {
    return globals.AsyncLocalStorage ?? globals.process?.getBuiltinModule?.('node:async_hooks')?.AsyncLocalStorage
  } catch {
    // Some runtimes fill `process` with functions that only throw.
    return undefined
  }
}

export function createStorage<T>(): Storage<T> {
  let storage = createStackStorage<T>()
  let isAsync = false
  let hasRun = false
  return {
    getStore: () => storage.getStore(),
    run<R>(store: T, fn: () => R): R {
      if (!isAsync && asyncContext.AsyncLocalStorage) {
        storage = new asyncContext.AsyncLocalStorage<T>()
        isAsync = true
      }
      if (!hasRun && store !== undefined) {
        hasRun = true
        void asyncContext.search.then(() => asyncContext.AsyncLocalStorage ?? asyncContext.onMissing?.())
      }
      return storage.run(store, fn)
    },
  }
}
