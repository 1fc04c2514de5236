import type { PluginOptions } from './transform.js'
import vitePlugin from './vite.js'

/** As much of Nuxt and of Nitro's configuration as is used, so that these types need neither. */
interface Nuxt {
  readonly options: { readonly rootDir: string }
  hook(name: string, callback: (config: never) => void): unknown
}

interface ViteConfig {
  plugins?: unknown[]
  optimizeDeps?: { include?: string[] }
}

interface NitroConfig {
  plugins?: string[]
  virtual?: Record<string, unknown>
  rollupConfig?: { plugins?: unknown }
}

/**
 * Nitro tells of every error that a handler throws, a 404 among them, and of some twice. A call of the app's to itself
 * comes through no server, and its caller may well recover.
 */
const SERVER_CODE = `import 'nlogs/register'
import Logger from 'nlogs'
import { reportError } from 'nlogs/fetch'
const logger = new Logger('http')
const told = new WeakSet()
export default nitro => {
  nitro.hooks.hook('error', (error, { event }) => {
    if (!event || error.statusCode < 500 || told.has(event)) return
    told.add(event)
    const thrown = error.unhandled && error.cause || error
    if (event.node.req.socket?.server) reportError(thrown)
    else logger.error(thrown)
  })
}`

/**
 * A Nuxt module that gives each file its category, and each request its id and its line.
 *
 * @example
 * export default defineNuxtConfig({ modules: ['nlogs/nuxt'] })
 */
export default function nlogs(options: PluginOptions | undefined, nuxt: Nuxt): void {
  nuxt.hook('vite:extend', ({ config }: { config: ViteConfig }) => {
    config.plugins = [...(config.plugins ?? []), vitePlugin(options)]
    // Nuxt serves a module's package unbundled, and a browser cannot load its CommonJS dependency so.
    config.optimizeDeps = { ...config.optimizeDeps, include: [...(config.optimizeDeps?.include ?? []), 'nlogs > ms'] }
  })
  nuxt.hook('nitro:config', (config: NitroConfig) => {
    const plugin = vitePlugin()
    // Its entry is a file of Nitro's own, which would pass for the app.
    plugin.configResolved({ root: nuxt.options.rootDir })
    config.rollupConfig = { ...config.rollupConfig, plugins: [plugin, config.rollupConfig?.plugins ?? []].flat() }
    // Nitro takes a plugin's name for a path. No such file is written.
    const path = `${nuxt.options.rootDir}/nlogs-server-plugin.mjs`
    config.virtual = { ...config.virtual, [path]: SERVER_CODE }
    config.plugins = [path, ...(config.plugins ?? [])]
  })
}
