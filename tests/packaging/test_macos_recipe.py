"""Apple's tools are replaced by a recorder: this shows what is asked of them, and no more."""

import json
import plistlib
import sys
from pathlib import Path

import pytest

from frozen import macos
from project import run
from qfa_kernel.study.study_file import SUFFIX

CREDENTIALS = {
    "MACOS_SIGNING_IDENTITY": "Developer ID Application: Example",
    "APPLE_ID": "builds@example.org",
    "APPLE_TEAM_ID": "TEAM",
    "APPLE_APP_PASSWORD": "secret",
}


@pytest.fixture
def release(monkeypatch):
    def release(names, verdict="Accepted"):
        def record(*command, **_):
            release.tools.append(" ".join(command[1:3]) if command[0] == "xcrun" else command[0])
            return json.dumps({"id": "1", "status": verdict})

        release.tools = []
        monkeypatch.setattr(macos, "run", record)
        for name, value in CREDENTIALS.items():
            monkeypatch.setenv(name, value if name in names else "")  # as an unset secret arrives
        macos.sign_and_notarise(Path("image.dmg"))
        return release.tools

    return release


def test_credentials_decide_how_far_signing_goes(release):
    assert release([]) == []
    assert release(["MACOS_SIGNING_IDENTITY"]) == ["codesign"]
    assert release(CREDENTIALS) == ["codesign", "notarytool submit", "stapler staple"]


def test_half_the_credentials_are_a_mistake(release):
    with pytest.raises(SystemExit, match="APPLE_TEAM_ID, APPLE_APP_PASSWORD"):
        release(["MACOS_SIGNING_IDENTITY", "APPLE_ID"])


def test_a_refusal_fails_the_build_and_shows_apples_log(release):
    with pytest.raises(SystemExit, match="Invalid"):
        release(CREDENTIALS, "Invalid")
    assert release.tools[-1] == "notarytool log"


def test_a_failed_command_does_not_show_its_arguments():
    with pytest.raises(SystemExit, match="status 3") as failure:
        run(sys.executable, "-S", "-c", "raise SystemExit(3)", "secret")
    assert "secret" not in str(failure.value)


def test_finder_gives_studies_to_the_window():
    info = plistlib.loads(plistlib.dumps(macos.info_plist()))
    [declared] = info["UTExportedTypeDeclarations"]
    [owned] = [kind for kind in info["CFBundleDocumentTypes"] if kind["LSHandlerRank"] == "Owner"]
    assert owned["LSItemContentTypes"] == [declared["UTTypeIdentifier"]]
    assert declared["UTTypeTagSpecification"]["public.filename-extension"] == [SUFFIX[1:]]
    assert info["LSBackgroundOnly"] is False


def test_a_signed_copy_may_run_compiled_code():
    entitlements = plistlib.loads(macos.ENTITLEMENTS.read_bytes())
    assert entitlements["com.apple.security.cs.allow-unsigned-executable-memory"] is True
