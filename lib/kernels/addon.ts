// Finds and loads the native addon, once per thread, and keeps the reason if it cannot.

import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { messageOf } from '../errors.js'
import { type KernelName, twins } from './contract.js'

/** Matches kContract in native/binding/addon.cpp. Raise both when a kernel's meaning changes. */
const CONTRACT = 1

type NativeKernel = (job: unknown, from: number, to: number, threads: number, set: number) => void

export type Addon = Record<KernelName, NativeKernel> & {
  collapsarContract: number
  bestInstructionSet: number
  prepareTable(bytes: Uint8Array): number
}

type Loaded = { addon: Addon; reason?: undefined } | { addon?: undefined; reason: string }

let loaded: Loaded | undefined

export function loadAddon(): Loaded {
  loaded ??= tryToLoad()
  return loaded
}

function tryToLoad(): Loaded {
  try {
    const path = findAddon()
    const addon: Addon = createRequire(path)(path)
    const complete = Object.keys(twins).every((name) => name in addon)
    if (addon.collapsarContract === CONTRACT && complete) return { addon }
    return { reason: `${path} was built for another version of Collapsar; rebuild or reinstall.` }
  } catch (error) {
    const [cause] = messageOf(error).split('\n')
    return { reason: `The native addon did not load: ${cause}` }
  }
}

function findAddon(): string {
  if (process.env.COLLAPSAR_ADDON) return resolve(process.env.COLLAPSAR_ADDON)
  // In a bundle this file is somewhere else, and the folder above it is not our package.
  if (!import.meta.url?.endsWith('/kernels/addon.js')) {
    throw new Error('Collapsar is inside a bundle. Mark it as external, or set COLLAPSAR_ADDON.')
  }
  const locator: { path(folder: string): string } = createRequire(import.meta.url)('node-gyp-build')
  return locator.path(fileURLToPath(new URL('../..', import.meta.url)))
}
