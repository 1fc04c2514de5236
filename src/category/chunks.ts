// Tells a bundler's output from a source file, so that `explain` can say why a category looks odd.
import { type Frame, framesBelow } from '../platform/call-site.js'
import type { Category } from '../rules/pattern.js'
import { folderOf, pathOf } from './locations.js'
import { inside } from './placement.js'

export const BUNDLE_HINT =
  "the category is a bundle's name; for the source file's, build with the plugin (nlogs/vite, nlogs/esbuild or " +
  'nlogs/loader), or build with source maps and run with --enable-source-maps'

/** Where frameworks and tools put their chunks: the start of a category, and a part of SvelteKit's and Astro's paths. */
const TOOL_FOLDERS = /^(?:\.(?:next|nuxt|output|svelte-kit|vercel|netlify|wrangler)\/|node_modules\/\.)/
const SERVER_CHUNKS = /[\\/](?:build|dist)[\\/]server[\\/](?:chunks|entries)[\\/]/

let own: { readonly frame: Frame | undefined } | undefined

/** A frame in nlogs itself. */
export function ownFrame(): Frame | undefined {
  own ??= { frame: framesBelow(framesBelow, 1)[0] }
  return own.frame
}

/** Whether this is the library as published, and so holds nobody else's code. */
export function isLibrary(file: string): boolean {
  return /[\\/]dist[\\/](?:esm|cjs)[\\/]index\.js$/.test(file)
}

export function isInChunkFolder({ name, isApp }: Category, path: string): boolean {
  return isApp && (TOOL_FOLDERS.test(name) || SERVER_CHUNKS.test(path))
}

/** The category of a file as the runtime loaded it, which may be a bundle. Only `explain` pays for finding that out. */
export class LoadedCategory implements Category {
  readonly name: string
  readonly package: string
  readonly isApp: boolean
  readonly isDependency: boolean
  readonly #path: string

  constructor(category: Category, path: string) {
    this.name = category.name
    this.package = category.package
    this.isApp = category.isApp
    this.isDependency = category.isDependency
    this.#path = path
  }

  get hint(): string | undefined {
    return isInChunkFolder(this, this.#path) || (this.isApp && liesBesideLibrary(this.#path)) ? BUNDLE_HINT : undefined
  }
}

/** Where nlogs has been bundled, the scripts beside it come from the same build. */
function liesBesideLibrary(path: string): boolean {
  const library = pathOf(ownFrame()?.script ?? '')
  return library !== undefined && !isLibrary(library) && inside(folderOf(library), path) !== undefined
}
