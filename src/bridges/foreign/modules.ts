import { quietly, wrapShared } from '../../patch/wrap.js'

export interface LoadedModule {
  readonly filename: string | null
  exports: unknown
  require(path: string): unknown
}

type Watcher = (module: LoadedModule) => void

const watchers: Watcher[] = []

/**
 * Calls `onModule` for each CommonJS file of that path, loaded already or later, by `require` or by `import`. A package
 * may be installed under another name, so the path has none, and the caller must check what the file exports.
 */
export function watchModules(path: RegExp, onModule: Watcher): void {
  const watcher: Watcher = module => quietly(() => path.test(module.filename ?? '') && onModule(module))
  watchers.push(watcher)
  // An `import` here would move to the main file, and slow every start. In an ESM bundle this throws, and no file is loaded.
  quietly(() => {
    const Module: { prototype: object; _cache: Record<string, LoadedModule> } = require('node:module')
    wrapShared<LoadedModule>(Module.prototype, 'load', (load, module, args) => {
      const result = load.apply(module, args)
      for (const each of watchers) each(module)
      return result
    })
    for (const module of Object.values(Module._cache)) watcher(module)
  })
}
