// What the book's pages need beyond their figures.

// On a phone, a long equation is broken where its author marked. This comes just before MathJax.
document.addEventListener("readystatechange", () => {
  if (!matchMedia("(max-width: 699px)").matches) return;
  for (const anchor of document.querySelectorAll("[data-narrow]")) {
    anchor.nextElementSibling.textContent = `\\[${anchor.dataset.narrow}\\]`;
  }
}, { once: true });

document.addEventListener("DOMContentLoaded", () => {
  // From file://, a browser would show the notebook's text. A script may still hand it over.
  const link = document.querySelector(".pk-download a[download]");
  link?.addEventListener("click", (click) => {
    if (location.protocol !== "file:") return;
    click.preventDefault();
    popkit.saveNotebook = (text) =>
      popkit.download(new Blob([text], { type: "application/x-ipynb+json" }), link.getAttribute("href"));
    document.head.append(popkit.element("script", { src: `${link.href}.js` }));
  });

  // The contents open over a narrow page, and should leave once a section is chosen.
  document.addEventListener("click", ({ target }) => target.closest("dialog a")?.closest("dialog").close(), true);
});
