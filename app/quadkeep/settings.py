"""What an operator can set. Each field is also the environment variable `QUADKEEP_<NAME>`."""

import re
from pathlib import Path

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

MEGABYTE = 2**20


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="QUADKEEP_", env_ignore_empty=True, frozen=True)

    data: Path = Path("quadkeep-data")
    host: str = "127.0.0.1"
    port: int = Field(8080, ge=0, le=65535)
    base_url: str | None = None
    admin_password: SecretStr | None = None
    store: str | None = Field(None, repr=False)
    store_update: str | None = Field(None, repr=False)
    store_user: str | None = None
    store_password: SecretStr | None = None
    read_only: bool = False
    log_requests: bool = True
    min_free_mb: int = Field(256, ge=0)
    files: str | None = None
    ark_naan: str = Field("99999", pattern=r"^[0-9bcdfghjkmnpqrstvwxz]{5,16}$")
    name: str = "Quadkeep"
    language: str = Field("en", pattern=r"^[A-Za-z]{2,8}(-[A-Za-z0-9]{1,8})*$")
    admin_email: str = "nobody@example.invalid"
    yasgui: Path | None = None
    threads: int = Field(64, ge=8)
    max_body_mb: PositiveInt = 64
    max_import_mb: PositiveInt = 4096
    max_file_mb: PositiveInt = 16384
    max_statements: PositiveInt = 100_000
    max_update_resources: PositiveInt = 10_000
    update_seconds: PositiveFloat = 300
    inferred_types: bool | None = None
    query_workers: PositiveInt = 4
    query_seconds: PositiveFloat = 30
    query_memory_mb: int = Field(1024, ge=128)
    query_result_mb: PositiveInt = 1024

    @property
    def has_store(self) -> bool:
        return self.store is not None or any((self.data / name).exists() for name in ("store", "remote"))

    @field_validator("base_url")
    @classmethod
    def _plain_http_url(cls, url: str | None) -> str | None:
        if url is not None and not re.fullmatch(r"https?://[\w.:\[\]-]+(/[\w.~/-]*)?", url, re.ASCII):
            raise ValueError("must be an http or https URL without a query, such as https://repo.example.org")
        return url and url.rstrip("/")
