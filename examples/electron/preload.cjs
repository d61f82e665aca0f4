const { contextBridge, ipcRenderer } = require('electron')

contextBridge.exposeInMainWorld('collapsar', {
  findTopics: (text) => ipcRenderer.invoke('find-topics', text),
  onProgress: (listener) => ipcRenderer.on('progress', (_, progress) => listener(progress)),
})
