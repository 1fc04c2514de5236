import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { folder, node, ROOT } from '../support/app.mjs'

test('its types are a subset of the main ones', async () => {
  const cwd = folder({
    'subset.mts': `import type * as full from 'nlogs'
      import type * as lite from 'nlogs/lite'
      type Members<T> = { [K in keyof T as K extends 'prototype' | 'child' | 'addFields' ? never : K]: T[K] }
      declare const logger: full.Logger
      declare const Class: typeof full.Logger
      declare const options: lite.LoggerOptions
      export const instance: Members<lite.Logger> = logger
      export const statics: Members<typeof lite.Logger> = Class
      export const given: full.LoggerOptions = options
      export const source: ConstructorParameters<typeof full.Logger> = [] as ConstructorParameters<typeof lite.Logger>
      export const child = (...args: Parameters<lite.Logger['child']>) => logger.child(...args)
      export const exported: keyof typeof full = '' as keyof typeof lite
      // @ts-expect-error
      export const absent: keyof typeof lite = 'fileOutput'`,
  })
  const flags = [
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    '--types',
    'node',
    '--typeRoots',
    join(ROOT, 'node_modules/@types'),
  ]
  const { stdout, code } = await node([join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, 'subset.mts'], { cwd })
  assert.deepEqual([stdout, code], ['', 0])
})
