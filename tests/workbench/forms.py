"""Fill in and send a page's form through the test client, by the words on its labels and buttons."""


def _words(element):
    return element.get("aria-label") or " ".join(element.text_content().split())


def control(page, label):
    controls = page.html.xpath("//input | //textarea | //select")
    found = [each for each in controls if label in (each.get("aria-label"), each.get("name"))]
    assert found, (
        f"no {label!r} among {[each.get('aria-label') for each in controls if each.get('aria-label')]}"
    )
    return found[-1]


def value(page, label):
    found = control(page, label)
    return found.value.removeprefix("\n") if found.tag == "textarea" else found.value


def press(client, page, button, typed=None):
    """Type by label, press a button, and say yes to any question."""
    pressed = [each for each in page.html.xpath("//button") if button in (_words(each), each.get("value"))]
    assert pressed, f"no button {button!r} in: {page.words[:2000]}"
    pressed, form = pressed[0], next(pressed[0].iterancestors("form"))
    textareas = {each.name for each in form.xpath(".//textarea")}
    data = {name: text.removeprefix("\n") if name in textareas else text for name, text in form.form_values()}
    data |= {control(page, label).name: text for label, text in (typed or {}).items()}
    data |= {pressed.get("name"): pressed.get("value")} if pressed.get("name") else {}
    url = pressed.get("formaction") or form.get("action")
    answer = client.post(url, data)
    if answer.headers.get("X-Question"):
        question = answer.html.get_element_by_id("asked").text
        answer = client.post(url, data | {"confirmed": question})
        answer.question = question
    return answer


def follow(client, page, words):
    links = [each for each in page.html.xpath("//a[@href]") if _words(each).startswith(words)]
    assert links, f"no link {words!r} in: {page.words[:2000]}"
    return client.get(links[0].get("href"))
