for (const box of document.querySelectorAll("input[type=search]")) {
  const section = box.parentElement;
  const cards = [...section.querySelectorAll("article")];
  box.hidden = false;
  box.addEventListener("input", () => {
    const wanted = box.value.trim().toLowerCase();
    for (const card of cards) {
      card.hidden = !card.firstChild.textContent.toLowerCase().includes(wanted);
    }
    const shown = cards.filter((card) => !card.hidden).length;
    section.querySelector("output").textContent = `${shown} of ${cards.length}`;
  });
}
