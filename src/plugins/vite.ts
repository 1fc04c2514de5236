import { resolve } from 'node:path'
import esbuildPlugin from './esbuild.js'
import type { SourceMap } from './source-map.js'
import { COMPONENT, SCRIPT, transform } from './transform.js'

type Input = string | readonly string[] | Readonly<Record<string, string>>

/** As much of Vite's and Rollup's `Plugin` as is used, so that these types need neither. */
interface VitePlugin {
  name: string
  enforce: 'pre'
  config(this: unknown): object
  configResolved(config: { root: string }): void
  buildStart(options: { input: Input; cwd?: string | undefined }): void
  transform: {
    order: 'pre'
    filter: { code: string }
    handler(code: string, id: string): { code: string; map: SourceMap } | undefined
  }
}

/**
 * A plugin for Vite, Rollup and Rolldown that gives each logger the category and package that its file has unbundled.
 *
 * @example
 * export default defineConfig({ plugins: [nlogs()] })
 */
export default function nlogs(): VitePlugin {
  let root: string | undefined
  let inputs: string[] = []
  const hook: VitePlugin['transform'] = {
    // Other plugins rewrite imports and `import.meta`.
    order: 'pre',
    filter: { code: 'nlogs' },
    handler(code, id) {
      const path = id.replace(/\?.*/s, '')
      if (id.startsWith('\0') || !(SCRIPT.test(path) || COMPONENT.test(path))) return undefined
      return transform({ path: resolve(path), code }, root === undefined ? inputs : [root])
    },
  }
  return {
    name: 'nlogs',
    enforce: 'pre',
    // The development server bundles dependencies in a build of their own, which has none of the app's plugins.
    config() {
      const { meta } = (this ?? {}) as { meta?: { rolldownVersion?: string } }
      return {
        optimizeDeps: meta?.rolldownVersion
          ? { rolldownOptions: { plugins: [{ name: 'nlogs', transform: hook }] } }
          : { esbuildOptions: { plugins: [esbuildPlugin()] } },
      }
    },
    configResolved(config) {
      root = resolve(config.root)
    },
    buildStart({ input, cwd = process.cwd() }) {
      if (root === undefined)
        inputs = Object.values(typeof input === 'string' ? [input] : input).map(path => resolve(cwd, path))
    },
    transform: hook,
  }
}
