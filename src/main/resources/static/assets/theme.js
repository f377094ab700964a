// Chooses light or dark before the page is drawn: as the user last chose, or else as the system is.
'use strict';

document.documentElement.dataset.bsTheme =
    localStorage.getItem('theme') ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light');
