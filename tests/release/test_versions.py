"""./dev and CMake name a dependency that is too old before they install or build anything."""

import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RECENT = {
    "cmake": "3.22.1-1ubuntu1",
    "g++": "4:11.2.0-1ubuntu1",
    "python3": "3.11.2-1+b1",
    "libcli11-dev": "2.1.2+ds-1",
    "libhowardhinnant-date-dev": "3.0.1+ds-3",
    "libhwy-dev": "1.0.3-3",
    "nlohmann-json3-dev": "3.10.5-2",
    "libtbb-dev": "2021.5.0-7ubuntu2",
    "libxxhash-dev": "0.8.1-1",
}
INSTALLING = 77  # the exit status of the mock apt-get, which ends ./dev at its first installation


class Scratch(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path


class Dev(Scratch):
    """Runs ./dev on a mock system, where nothing is installed unless a test says so."""

    def setUp(self):
        super().setUp()
        for name in ("requirements.txt", "sdk/cmake/versions.txt"):
            self.write(name, (ROOT / name).read_text())
        # The real /usr/local may hold a copy of a library.
        script = (ROOT / "dev").read_text().replace('"/usr/local:', f'"{self.folder}/local:')
        self.write("dev", script).chmod(0o755)
        self.mock("sudo", 'exec "$@"')
        self.mock("dpkg-query", "exit 1")
        self.mock("apt-get", f'[ "$1" = update ] || exit {INSTALLING}')
        for tool in ("awk", "bash", "cmp", "dirname", "env", "sed", "sort"):
            (self.folder / "bin" / tool).symlink_to(shutil.which(tool))

    def mock(self, name, script):
        self.write(f"bin/{name}", f"#!/bin/sh\n{script}\n").chmod(0o755)

    def dev(self, command, offered=None, **environment):
        cases = "".join(
            f"{package}) printf '  Installed: (none)\\n  Candidate: {version}\\n' ;;\n"
            for package, version in (RECENT | (offered or {})).items()
        )
        self.mock("apt-cache", f"case $2 in\n{cases}esac")
        return subprocess.run(
            [self.folder / "dev", command],
            env={"PATH": str(self.folder / "bin"), **environment},
            capture_output=True,
            text=True,
        )

    def assert_refused(self, outcome, *findings):
        self.assertEqual(outcome.returncode, 2, outcome.stderr)
        lines = outcome.stderr.splitlines()[1:]
        self.assertEqual([line.split(" or newer")[0] for line in lines], list(findings))

    def test_a_recent_system_goes_on_to_install(self):
        self.assertEqual(self.dev("test").returncode, INSTALLING)

    def test_ubuntu_22_04_learns_of_highway_and_of_python_where_it_is_needed(self):
        offered = {"libhwy-dev": "0.16.0-2", "python3": "3.10.6-1~22.04"}
        highway = "Highway: found 0.16.0, but 1.0"
        self.assert_refused(self.dev("demo", offered), highway)
        outcome = self.dev("test", offered)
        self.assert_refused(outcome, highway, "Python: found 3.10.6, but 3.11")
        self.assertIn("CMAKE_PREFIX_PATH", outcome.stderr)
        self.assertIn("-m venv", outcome.stderr)

        self.write("mine/include/hwy/highway.h", "")
        self.write(".venv/bin/python", "#!/bin/sh\necho Python 3.11.0rc1").chmod(0o755)
        remedied = self.dev("test", offered, CMAKE_PREFIX_PATH=str(self.folder / "mine"))
        self.assertEqual(remedied.returncode, INSTALLING, remedied.stderr)

    def test_programs_on_the_path_count_for_more_than_what_apt_offers(self):
        self.mock("cmake", "echo cmake version 3.9.6")
        self.mock("c++", "echo 'c++ (GCC) 8.5.0 20210514 (Red Hat 8.5.0-20)'")
        self.mock("clang++", "echo Debian clang version 11.0.1-2")
        cmake = "CMake: found 3.9.6, but 3.22"
        self.assert_refused(self.dev("build"), cmake, "GCC: found 8.5.0, but 11")
        self.assert_refused(self.dev("build", CXX="clang++"), cmake, "Clang: found 11.0.1, but 14")

    def test_an_installed_library_counts_for_more_than_what_apt_offers(self):
        self.mock(
            "dpkg-query",
            'case "$3 $4" in *Status*libtbb-dev) echo installed ;; '
            "*libtbb-dev) echo 2020.3-1 ;; *) exit 1 ;; esac",
        )
        self.assert_refused(self.dev("setup"), "oneTBB: found 2020.3, but 2021")


class CMake(Scratch):
    def configure(self, settings):
        self.write(
            "CMakeLists.txt",
            "cmake_minimum_required(VERSION 3.22)\nproject(mock C CXX)\n"
            f'{settings}\ninclude("{ROOT}/sdk/cmake/dependencies.cmake")\n',
        )
        return subprocess.run(
            ["cmake", "-B", "build"], cwd=self.folder, capture_output=True, text=True
        )

    def test_it_names_what_is_too_old_and_then_finds_a_newer_copy(self):
        self.write("old/lib/cmake/hwy/hwy-config.cmake", "")
        self.write("old/lib/cmake/hwy/hwy-config-version.cmake", "set(PACKAGE_VERSION 0.17.0)")
        self.write("old/lib/pkgconfig/libxxhash.pc", "Name: x\nDescription: x\nVersion: 0.7.3\n")
        self.write("older/lib/pkgconfig/libhwy.pc", "Name: x\nDescription: x\nVersion: 0.16.0\n")
        old = f'set(CMAKE_PREFIX_PATH "{self.folder}/old")'
        older = f'set(CMAKE_PREFIX_PATH "{self.folder}/older")'
        for settings, finding in (
            ("set(CMAKE_CXX_COMPILER_VERSION 9.4.0)", "found 9.4.0, but 1"),
            (old, "Highway: found 0.17.0, but 1.0 or newer"),
            (old, "xxHash: found 0.7.3, but 0.8 or newer"),
            (f"{older}\nset(CMAKE_DISABLE_FIND_PACKAGE_hwy ON)", "Highway: found 0.16.0, but 1.0"),
        ):
            outcome = self.configure(settings)
            self.assertNotEqual(outcome.returncode, 0)
            self.assertIn(finding, outcome.stderr)
        outcome = self.configure("")
        self.assertEqual(outcome.returncode, 0, outcome.stderr)


if __name__ == "__main__":
    unittest.main()
