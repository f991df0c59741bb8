// The pages work without this: it only saves presses of the Update button.
const form = document.forms[0];
const place = `place:${location.pathname}`;

function isTooLarge(input) {
  const tooLarge = input.files?.[0]?.size > Number(form.dataset.maxBytes);
  if (tooLarge) {
    input.value = "";
    const notice = input.parentElement.querySelector("small");
    notice.textContent = form.dataset.tooLarge;
    notice.className = "notice problem";
    notice.role = "alert";
  }
  return tooLarge;
}

form.addEventListener("change", ({ target }) => {
  if (target.closest(".plate")) return;
  if (target.matches("select, [type=checkbox], [type=file]") && !isTooLarge(target)) {
    sessionStorage.setItem(place, JSON.stringify([target.name, scrollY]));
    form.requestSubmit();
  }
});

// An answer must not stay on show beside entries that it does not belong to.
form.addEventListener("input", ({ target }) => {
  if (target.type !== "file") document.body.classList.add("outdated");
});

const [focused, scrolled] = JSON.parse(sessionStorage.getItem(place)) ?? [];
sessionStorage.removeItem(place);
if (focused && !document.querySelector(".problem")) {
  form.querySelector(`[name="${focused}"]:not([type=hidden])`)?.focus({ preventScroll: true });
  scrollTo(0, scrolled);
}
