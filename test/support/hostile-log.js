// Sessions, of which the last has a symbol that a page or a terminal could take for an order.

const HOSTILE = '<img/src=x/onerror=alert(1)>\u001b[2J'
export const lines = [
  ...Array(30).fill('login view view pay'),
  ...Array(30).fill('login view logout'),
  `login ${HOSTILE} pay`,
]
