import { resolve } from 'node:path'
import esbuildPlugin from './esbuild.js'
import { COMPONENT, type PluginOptions, SCRIPT, type Transformed, transform } from './transform.js'

type Input = string | readonly string[] | Readonly<Record<string, string>>

interface Resolved {
  id: string
  moduleSideEffects?: boolean
}

interface Context {
  readonly environment?: { readonly config: { readonly consumer?: string } }
  resolve(id: string, importer: string | undefined, options: object): Promise<Resolved | null>
}

/**
 * Nitro, for one, takes every package to have no side effects, and would drop the import of this file. Where that is
 * external, the hook that resolves it says otherwise, and where it is bundled, the one that transforms it.
 */
const REGISTER = /[\\/]nlogs[\\/]dist[\\/]\w+[\\/]register\.js$/
const RESOLVED = /^nlogs(?:\/register)?$/

/** As much of Vite's and Rollup's `Plugin` as is used, so that these types need neither. */
interface VitePlugin {
  name: string
  enforce: 'pre'
  config(this: unknown): object
  configResolved(config: { root: string }): void
  buildStart(options: { input: Input; cwd?: string | undefined; platform?: string | undefined }): void
  resolveId: {
    order: 'pre'
    filter: { id: RegExp }
    handler(this: unknown, id: string, importer: string | undefined, options: object): Promise<Resolved | null>
  }
  transform: {
    order: 'pre'
    filter: { code: string }
    handler(code: string, id: string): Transformed | { moduleSideEffects: true } | undefined
  }
}

/**
 * A plugin for Vite, Rollup and Rolldown that gives each logger the category and package that its file has unbundled.
 *
 * @example
 * export default defineConfig({ plugins: [nlogs()] })
 */
export default function nlogs({ lite }: PluginOptions = {}): VitePlugin {
  let root: string | undefined
  let inputs: string[] = []
  let isForNode = false
  const hook: VitePlugin['transform'] = {
    // Other plugins rewrite imports and `import.meta`.
    order: 'pre',
    filter: { code: 'nlogs' },
    handler(code, id) {
      const path = id.replace(/\?.*/s, '')
      if (REGISTER.test(path)) return { moduleSideEffects: true }
      if (id.startsWith('\0') || !(SCRIPT.test(path) || COMPONENT.test(path))) return undefined
      return transform({ path: resolve(path), code }, root === undefined ? inputs : [root])
    },
  }
  const resolveId: VitePlugin['resolveId'] = {
    order: 'pre',
    filter: { id: RESOLVED },
    async handler(id, importer, options) {
      const context = this as Context
      const resolve = (name: string) => context.resolve(name, importer, { ...options, skipSelf: true })
      if (id === 'nlogs/register') {
        const resolved = await resolve(id)
        return resolved && { ...resolved, moduleSideEffects: true }
      }
      const isServer =
        (options as { ssr?: boolean }).ssr || context.environment?.config.consumer === 'server' || isForNode
      return lite && id === 'nlogs' && !isServer ? resolve('nlogs/lite') : null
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
          ? { rolldownOptions: { plugins: [{ name: 'nlogs', resolveId, transform: hook }] } }
          : { esbuildOptions: { plugins: [esbuildPlugin({ lite })] } },
      }
    },
    configResolved(config) {
      root = resolve(config.root)
    },
    buildStart({ input, cwd = process.cwd(), platform }) {
      isForNode = root === undefined && platform === 'node'
      if (root === undefined)
        inputs = Object.values(typeof input === 'string' ? [input] : input).map(path => resolve(cwd, path))
    },
    resolveId,
    transform: hook,
  }
}
