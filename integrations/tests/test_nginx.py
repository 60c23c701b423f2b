"""nginx keeps the contract. The other files test what only nginx has."""

import re

import contract
from rig.nginx import Nginx


class Gate(contract.Contract):
    kind = Nginx
    proxy: Nginx

    async def test_the_manual_runs(self) -> None:
        sample = self.proxy.sample(contract.first_sample("docs/nginx.md"))
        http = re.findall(r"^http \{(.*)^\}", sample, re.DOTALL | re.MULTILINE)[0]
        self.proxy.configure(
            "server_name other;", http.replace("listen ", "server_name test; listen ")
        )
        await self.proxy.launch("/metrics")
        self.assertEqual((await self.get("/")).body, b"ok")
        await self.expect(completed=1)
