import { readFile } from 'node:fs/promises'
import { basename, extname, resolve } from 'node:path'
import { commentFor, mapLinkedFrom } from './map-comment.js'
import { type PluginOptions, SCRIPT, transform } from './transform.js'

type EntryPoints = readonly (string | { readonly in: string })[] | Readonly<Record<string, string>>

interface Request {
  kind:
    | 'entry-point'
    | 'import-statement'
    | 'require-call'
    | 'dynamic-import'
    | 'require-resolve'
    | 'import-rule'
    | 'composes-from'
    | 'url-token'
  resolveDir: string
}

/** As much of esbuild's `PluginBuild` as is used, so that these types need no esbuild. */
interface Build {
  readonly initialOptions: {
    readonly absWorkingDir?: string | undefined
    readonly entryPoints?: EntryPoints | undefined
    readonly loader?: Readonly<Record<string, string>> | undefined
    readonly platform?: string | undefined
    readonly conditions?: readonly string[] | undefined
  }
  resolve(path: string, options: Request): Promise<object>
  onResolve(options: { filter: RegExp }, callback: (args: Request) => Promise<object>): void
  onLoad(
    options: { filter: RegExp; namespace: string },
    callback: (args: {
      path: string
      with?: Record<string, string>
    }) => Promise<{ contents: string; loader: 'default' } | undefined>,
  ): void
}

interface EsbuildPlugin {
  name: string
  setup(build: Build): void
}

/**
 * An esbuild plugin that gives each logger the category and package that its file has unbundled.
 *
 * @example
 * await build({ entryPoints: ['src/server.ts'], bundle: true, plugins: [nlogs()] })
 */
export default function nlogs({ lite }: PluginOptions = {}): EsbuildPlugin {
  return {
    name: 'nlogs',
    setup(build) {
      const { absWorkingDir = process.cwd(), entryPoints = [], loader = {} } = build.initialOptions
      const { platform = 'browser', conditions = [] } = build.initialOptions
      if (lite && platform === 'browser' && !conditions.some(name => name === 'workerd' || name === 'edge-light'))
        build.onResolve({ filter: /^nlogs$/ }, ({ kind, resolveDir }) =>
          build.resolve('nlogs/lite', { kind, resolveDir }),
        )
      const named = Object.values(entryPoints).map(entry => (typeof entry === 'string' ? entry : entry.in))
      const entries = (named.length > 0 ? named : ['.']).map(entry => resolve(absWorkingDir, entry))
      build.onLoad({ filter: SCRIPT, namespace: 'file' }, async ({ path, with: attributes }) => {
        if (attributes?.type || !/^[jt]sx?$/.test(loader[extname(path)] ?? 'js')) return undefined
        const code = await readFile(path, 'utf8')
        const result = transform(
          { path, code, mapSource: encodeURIComponent(basename(path)), readMap: () => mapLinkedFrom(code, path) },
          entries,
        )
        // Of several such comments, esbuild reads the last.
        return result && { contents: result.code + commentFor(result.map), loader: 'default' }
      })
    },
  }
}
