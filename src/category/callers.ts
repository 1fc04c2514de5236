// The category of the code that is making a logger, through the source map where that code is generated.
import { type Callee, type Frame, framesBelow } from '../platform/call-site.js'
import { isMappedUnseen, mayBeMapped, originalOf } from '../platform/source-maps.js'
import type { Category } from '../rules/pattern.js'
import { BUNDLE_HINT, isInChunkFolder, LoadedCategory } from './chunks.js'
import { appCategory, categoryOfFile } from './files.js'
import { pathOf } from './locations.js'

/** Enough to get past native frames such as `Array.map` and `Reflect.construct`, and a function that makes loggers. */
const FRAMES_SEARCHED = 3

const SCRIPT = /\.[cm]?js$/
const MENTIONS_MODULE = /import\.meta|__filename|[(,]\s*module\b/

/** For a logger that was given this file. If that is a bundle, it was given the one that its source file ended up in. */
export function categoryOfModule(path: string, constructed: Callee): Category {
  const category = categoryOfFile(path)
  if (mayBeMapped(path) && SCRIPT.test(path)) {
    const frames = framesBelow(constructed, FRAMES_SEARCHED)
    // A chunk of a development server evaluates its modules, so none of the frames is in the chunk itself.
    const holdsAll = isMappedUnseen(path) || isInChunkFolder(category, path)
    const own = holdsAll ? frames : frames.filter(({ script }) => pathOf(script) === path)
    const frame = frameThatNamedModule(own)
    if (frame) return categoryOfFrame(frame)
  }
  return new LoadedCategory(category, path)
}

/** For a logger that was given no file, or an `import.meta` or `module` that a bundler has emptied. */
export function categoryOfCaller(constructed: Callee, wasGivenModule: boolean): Category {
  const frames = framesBelow(constructed, FRAMES_SEARCHED)
  const named = frames.filter(({ file }) => file !== '')
  const caller = wasGivenModule ? frameThatNamedModule(named) : named[0]
  const category = caller ? categoryOfFrame(caller) : appCategory('default')
  // A package that evaluates nameless code is a tool that runs the app's.
  return frames[0]?.file === '' && category.isDependency ? unnamedBundle() : category
}

/** `new Logger(meta)` in a function that makes loggers speaks for the file that wrote `import.meta`. */
function frameThatNamedModule(frames: readonly Frame[]): Frame | undefined {
  if (frames.length < 2) return frames[0]
  return frames.find(frame => MENTIONS_MODULE.test(originalOf(frame)?.text?.() ?? '')) ?? frames[0]
}

function categoryOfFrame(frame: Frame): Category {
  const script = pathOf(frame.script)
  const source = pathOf((originalOf(frame) ?? frame).file, script)
  const path = source ?? script
  if (path === undefined) return SCRIPT.test(frame.file) ? unnamedBundle() : appCategory('default')
  const category = categoryOfFile(path)
  if (script === undefined) return category
  if (path === script) return new LoadedCategory(category, path)
  const loaded = categoryOfFile(script)
  // With `sourceRoot: "/"` a compiled file's map has only the end of its source's path.
  if (stemOf(script).endsWith(stemOf(path))) return loaded
  // A published package's map leads to where its sources once were, which may now be a folder of the app.
  return loaded.isDependency && !category.isDependency ? { ...loaded, name: category.name } : category
}

function stemOf(path: string): string {
  return path.replaceAll('\\', '/').replace(/\.\w+$/, '')
}

function unnamedBundle(): Category {
  return { ...appCategory('default'), hint: BUNDLE_HINT }
}
