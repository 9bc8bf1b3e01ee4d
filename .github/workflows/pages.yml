# Publishes the course, with the manual at docs/, after the tests pass. It has been checked with
# actionlint, but it has not been run. In the repository's settings, set
# Pages ▸ Source to "GitHub Actions".
name: Course and manual

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  tests:
    uses: ./.github/workflows/tests.yml

  build:
    needs: tests
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install ".[site]"
      - run: teachstat site _site --docs --repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
      - run: python run.py docs
      - run: cp -r build/docs _site/docs
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _site

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v4
