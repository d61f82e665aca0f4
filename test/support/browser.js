// Reports in headless Chromium: the one on the PATH, or the one that CHROMIUM names.

import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { chromium } from 'playwright-core'
import { afterAll, expect, onTestFinished } from 'vitest'
import { folderWith } from './files.js'

const executablePath =
  process.env.CHROMIUM ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) =>
      ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
    )
    .find(existsSync)

let browser
afterAll(() => browser?.close())

/** Opens a page from a file. A console message, an error, a dialog or a request fails the test. */
export async function openPage(testContext, html, options) {
  if (executablePath === undefined) {
    if (process.env.COLLAPSAR_REQUIRE_DATA === '1')
      throw new Error('Chromium is required but missing')
    console.warn(`Skipping "${testContext.task.name}": it needs Chromium.`)
    testContext.skip('needs Chromium')
  }
  browser ??= await chromium.launch({ executablePath })
  const page = await browser.newPage({
    viewport: { width: 1200, height: 900 },
    offline: true,
    ...options,
  })
  const address = pathToFileURL(folderWith({ 'report.html': html })('report.html')).href
  const troubles = []
  page.on('console', (message) => troubles.push(message.text()))
  page.on('pageerror', (error) => troubles.push(error.message))
  page.on('dialog', (dialog) => troubles.push(dialog.message()) && dialog.dismiss())
  page.on('request', (request) => request.url() === address || troubles.push(request.url()))
  onTestFinished(async () => {
    await page.close()
    expect(troubles).toEqual([])
  })
  await page.goto(address)
  return page
}

/** Runs in the page: text that is tiny, faint (by WCAG's 4.5:1) or cut off by its chart's edge. */
function findIllegible() {
  const luminance = (colour) => {
    const [red, green, blue] = colour
      .match(/[\d.]+/g)
      .map((channel) => ((channel / 255 + 0.055) / 1.055) ** 2.4)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
  }
  const behind = (element) => {
    const circle =
      element.matches('text') && element.parentElement.querySelector(':scope.bubble > circle')
    if (circle) return getComputedStyle(circle).fill
    const { backgroundColor } = getComputedStyle(element)
    return backgroundColor.startsWith('rgba') ? behind(element.parentElement) : backgroundColor
  }
  const hasText = ({ childNodes }) =>
    [...childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim())
  const faults = []
  for (const element of document.querySelectorAll('body *')) {
    const box = element.getBoundingClientRect()
    if (!hasText(element) || box.width === 0) continue
    const style = getComputedStyle(element)
    const chart = element.ownerSVGElement?.getBoundingClientRect()
    const size = Number.parseFloat(style.fontSize) * (chart ? element.getScreenCTM().a : 1)
    const [light, dark] = [chart ? style.fill : style.color, behind(element)]
      .map(luminance)
      .sort((a, b) => b - a)
    if (size < 11) faults.push(`tiny: ${element.textContent}`)
    if ((light + 0.05) / (dark + 0.05) < 4.5) faults.push(`faint: ${element.textContent}`)
    if (chart && (box.left < chart.left - 2 || box.right > chart.right + 2))
      faults.push(`cut off: ${element.textContent}`)
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.push('the page scrolls sideways')
  return { faults, isDark: luminance(behind(document.body)) < 0.1 }
}

/** On a desktop and a phone, light and dark. */
export async function expectLegible(page) {
  for (const [width, colorScheme] of [
    [375, 'dark'],
    [1200, 'light'],
  ]) {
    await page.setViewportSize({ width, height: 900 })
    await page.emulateMedia({ colorScheme })
    expect(await page.evaluate(findIllegible)).toEqual({
      faults: [],
      isDark: colorScheme === 'dark',
    })
  }
}

/** Each chart's text, as an XML parser finds it. A chart that is not well formed is an error. */
export function textsOfCharts(page, charts) {
  return page.evaluate((sources) => {
    const texts = Object.entries(sources).map(([name, source]) => {
      const parsed = new DOMParser().parseFromString(source, 'image/svg+xml')
      if (parsed.querySelector('parsererror, script, img')) throw new Error(`${name} is broken`)
      return [name, [...parsed.querySelectorAll('text')].map((text) => text.textContent)]
    })
    return Object.fromEntries(texts)
  }, charts)
}
