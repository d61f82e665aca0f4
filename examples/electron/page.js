const [text, button, status, list] = ['textarea', 'button', 'output', 'ol'].map((name) =>
  document.querySelector(name),
)

window.collapsar.onProgress(({ phase, done, total }) => {
  status.textContent = `${phase} ${done}/${total}`
})

button.addEventListener('click', async () => {
  button.disabled = true
  try {
    const { topics, backend, execution } = await window.collapsar.findTopics(text.value)
    const itemFor = (words) =>
      Object.assign(document.createElement('li'), { textContent: words.join(' ') })
    list.replaceChildren(...topics.map(itemFor))
    status.textContent = `Done (${backend}, ${execution}).`
  } catch (error) {
    status.textContent = error.message
  } finally {
    button.disabled = false
  }
})
