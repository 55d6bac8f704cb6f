// What is around every page. It runs before the page is drawn, and also from disk, where modules do not.

/** The reference keeps its reader's choice under this name. */
const THEME = 'tsd-theme';

const root = document.documentElement;
root.dataset.theme = localStorage.getItem(THEME) ?? 'os';

document.addEventListener('DOMContentLoaded', () => {
  document.querySelector('#from-disk')?.toggleAttribute('hidden', location.protocol !== 'file:');
  const choice = document.querySelector<HTMLSelectElement>('#theme');
  if (!choice) return;
  choice.value = root.dataset.theme ?? 'os';
  choice.addEventListener('change', () => localStorage.setItem(THEME, (root.dataset.theme = choice.value)));
});
