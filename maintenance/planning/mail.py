"""The job that sends a message of the inbox by e-mail. It is tried until the server takes the letter."""

import re
from smtplib import SMTPRecipientsRefused
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.template.loader import render_to_string
from django.utils import timezone, translation

from maintenance.base.jobs import GiveUp
from maintenance.norms.typed import undirected
from maintenance.planning.models import Message

# SMTP's codes for a bad recipient. A refused relay or sender has them too, so only the enhanced code tells:
# no such mailbox, a malformed address, or a domain that takes no mail.
BAD_MAILBOX = (501, 550, 551, 553, 556)
NO_SUCH_MAILBOX = re.compile(rb"#?5\.1\.(1|3|10)(?![\d.])")


def mail_message(message_id: int) -> None:
    message = Message.objects.select_related("recipient").get(pk=message_id)
    person = message.recipient
    is_still_theirs = person.is_active and Message.objects.visible_to(person).filter(pk=message.pk).exists()
    if message.mailed_at or not (is_still_theirs and person.email and settings.EMAIL_HOST):
        return
    try:
        letter_of(message).send()
    except SMTPRecipientsRefused as error:
        for code, answer in error.recipients.values():
            # Some servers judge the sender only when they are told the recipient.
            is_of_sender = re.search(rb"(?i)\bsender\s", answer)
            if code in BAD_MAILBOX and NO_SUCH_MAILBOX.match(answer) and not is_of_sender:
                raise GiveUp(f"The mail server knows no {person.email}.") from error
        raise
    Message.objects.filter(pk=message.pk).update(mailed_at=timezone.now())


def letter_of(message: Message) -> EmailMultiAlternatives:
    context = {"message": message, "site": settings.LINKS_URL}
    with translation.override(message.recipient.language):
        text, html = (render_to_string(f"planning/inbox/letter.{kind}", context) for kind in ("txt", "html"))
    # The same on every attempt, so that a mail program can drop a letter that a crash sent twice.
    identity = f"<{message.pk}.{message.written_at:%Y%m%d%H%M%S%f}@{urlsplit(settings.LINKS_URL).hostname}>"
    letter = EmailMultiAlternatives(
        subject=" ".join(undirected(message.subject).split()),
        body=text,
        to=[message.recipient.email],
        headers={"Message-ID": identity, "Auto-Submitted": "auto-generated"},
    )
    letter.attach_alternative(html, "text/html")
    return letter
