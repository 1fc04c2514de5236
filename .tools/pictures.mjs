// Takes the screenshots in docs/images from real output. It needs Chromium, and `npm run test:compat` to have run once.
import { execSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { chromium } from '../test/compat/node_modules/playwright-core/index.mjs'

const root = fileURLToPath(new URL('..', import.meta.url))
const PICTURES = {
  dark: 'node docs/examples/shop.mjs',
  light: 'NLOGS_FORMATTER=light node docs/examples/shop.mjs',
  trace: 'npm run --silent start:services | tail -n +3',
  stats: 'node dist/cli.js stats logs/gateway.log logs/orders.log logs/payments.log',
}

function colour(index) {
  const cube = unit => [0, 95, 135, 175, 215, 255][Math.floor((index - 16) / unit) % 6]
  return `rgb(${index >= 232 ? Array(3).fill(8 + (index - 232) * 10) : [36, 6, 1].map(cube)})`
}

function html(text) {
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')
  return escaped.replace(/\x1b\[([\d;]*)m/g, (_, codes) => {
    const [, bold, front, back] = /^(1;?)?(?:38;5;(\d+))?(?:;48;5;(\d+))?$/.exec(codes) ?? []
    const style = [bold && 'font-weight:bold', front && `color:${colour(front)}`, back && `background:${colour(back)}`]
    return codes === '0' ? '</span>' : `<span style="${style.filter(Boolean).join(';')}">`
  })
}

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' })
const page = await browser.newPage({ deviceScaleFactor: 1.5, viewport: { width: 1400, height: 900 } })
for (const [name, command] of Object.entries(PICTURES)) {
  const text = execSync(`${command} 2>&1`, { cwd: root, encoding: 'utf8', env: { ...process.env, FORCE_COLOR: '2' } })
  const theme = name === 'light' ? 'background:#fff;color:#222' : 'background:#1e1e1e;color:#ddd'
  await page.setContent(
    `<pre style="${theme};display:inline-block;margin:0;padding:16px;font:13px/1.3 'DejaVu Sans Mono'">${html(text)}</pre>`,
  )
  await page.locator('pre').screenshot({ path: `${root}docs/images/${name}.png` })
}
await browser.close()
