// Builds dist/: the library and its subpaths for each platform, the viewer, and the types.
import { rmSync } from 'node:fs'
import { buildNode } from './build/node.mjs'
import { inRoot, write } from './build/project.mjs'
import { buildTypes } from './build/types.mjs'
import { buildWeb } from './build/web.mjs'

rmSync(inRoot('dist'), { recursive: true, force: true })
await Promise.all([buildNode(), buildWeb(), buildTypes()])
// Written last, as setup.mjs takes it for the sign of a finished build.
write('dist/cjs/package.json', '{ "type": "commonjs" }')
