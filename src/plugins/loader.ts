import { parsedMap } from './source-map.js'
import { COMPONENT, type PluginOptions, SCRIPT, transform } from './transform.js'

/** As much of webpack's `LoaderContext` as is used. Turbopack has these too. */
interface LoaderContext {
  readonly resourcePath: string
  readonly rootContext?: string
  readonly target?: string
  getOptions?(): PluginOptions
  callback(error: null, code: string, map?: unknown, meta?: unknown): void
}

/**
 * A loader for webpack and Turbopack that gives each logger the category and package that its file has unbundled.
 *
 * @example
 * module: { rules: [{ test: /\.[cm]?[jt]sx?$/, enforce: 'pre', loader: 'nlogs/loader' }] }
 */
export default function loader(this: LoaderContext, code: string, map?: unknown, meta?: unknown): void {
  const { resourcePath: path, rootContext = process.cwd() } = this
  const isCode = SCRIPT.test(path) || COMPONENT.test(path)
  // Next.js builds its edge runtime for `web` too, and Turbopack names no target; there, an alias does the swap.
  const isLite = this.getOptions?.().lite === true && this.target === 'web'
  const result =
    isCode && transform({ path, code, mapSource: path, readMap: () => parsedMap(map) }, [rootContext], isLite)
  // `meta` may hold a syntax tree, which is of the code as it was.
  if (result) this.callback(null, result.code, result.map)
  else this.callback(null, code, map, meta)
}
