// Collapsar runs in the main process, where it has its addon and its workers. The page stays sandboxed.
//
//   npm install
//   npm start         # or `npm run package`, which makes an app in dist/

import { fileURLToPath } from 'node:url'
import { app, BrowserWindow, ipcMain } from 'electron'
import { findTopics } from './topics.mjs'

const beside = (name) => fileURLToPath(new URL(name, import.meta.url))

ipcMain.handle('find-topics', ({ sender }, text) =>
  findTopics(text, (progress) => sender.isDestroyed() || sender.send('progress', progress)),
)

app.on('window-all-closed', () => app.quit())

// Electron is not ready until this module has finished, so a top-level await would never end.
app.whenReady().then(() => {
  const window = new BrowserWindow({ webPreferences: { preload: beside('preload.cjs') } })
  return window.loadFile(beside('page.html'))
})
