"""The tokens of those who are logged in. They are random, and only their hashes are kept."""

import hmac
import secrets

from pydantic import SecretStr

from ovend.interfaces.web.token_file import TokenFile

MOST_TOKENS = 64  # new ones, and as many regular ones
USES_TO_BE_REGULAR = 10


class Tokens:
    """Regular tokens are kept apart, so a script that logs in for each call logs no phone out."""

    def __init__(self, file: TokenFile, password: SecretStr | None) -> None:
        self._file = file
        self._password = password.get_secret_value().strip().encode() if password else b""
        new, regular = file.read()
        # Each maps a hash to its uses. The one that has been idle for longest is first.
        self._new = dict.fromkeys(new[-MOST_TOKENS:], 0)
        self._regular = dict.fromkeys(regular[-MOST_TOKENS:], USES_TO_BE_REGULAR)

    def issue(self) -> str:
        token = secrets.token_urlsafe(32)
        if self._password:
            self._keep(self._hash(token), uses=0)
            self._save()
        return token

    def accepts(self, token: str) -> bool:
        digest = self._hash(token)
        if (uses := self._take(digest)) is None:
            return False
        self._keep(digest, uses + 1)
        if uses + 1 == USES_TO_BE_REGULAR:
            self._save()
        return True

    def revoke(self, token: str) -> None:
        if self._take(self._hash(token)) is not None:
            self._save()

    async def saved(self) -> bool:
        """Wait a little for the disk, and say whether it has every change."""
        return await self._file.saved()

    def _hash(self, token: str) -> str:
        # A new password voids every hash, yet without its token a hash tests no guess at one.
        return hmac.new(token.encode(errors="replace"), self._password, "sha256").hexdigest()

    def _take(self, digest: str) -> int | None:
        return self._new.pop(digest, self._regular.pop(digest, None))

    def _keep(self, digest: str, uses: int) -> None:
        group = self._new if uses < USES_TO_BE_REGULAR else self._regular
        group[digest] = uses
        if len(group) > MOST_TOKENS:
            del group[next(iter(group))]

    def _save(self) -> None:
        self._file.save(list(self._new), list(self._regular))
