import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT, read } from '../support/app.mjs'

export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter(name => name.endsWith('.md'))
    .map(name => `docs/${name}`),
]

export const blocksIn = (page, languages) =>
  [...read(ROOT, page).matchAll(new RegExp(`^\`\`\`(?:${languages})\\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code)
