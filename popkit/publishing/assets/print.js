// Sphinx tells MathJax to pass over all but the elements that it marks as mathematics.
window.MathJax = { options: { processHtmlClass: "math" } };

// On paper nothing scrolls, so an equation or a table that is too wide shrinks to the column.
popkit.fitToPaper = () => {
  for (const box of document.querySelectorAll("div.math, .pk-table > div, .pst-scrollable-table-container")) {
    const excess = box.scrollWidth / box.clientWidth;
    if (excess > 1) box.firstElementChild.style.zoom = 1 / excess / 1.02;
  }
};
