from django.contrib.auth.decorators import login_not_required
from django.urls import path
from django.views.i18n import set_language

from sautops.web.home import board, language, manual, menu, my_work, search

urlpatterns = [
    path("board/", board.board, name="board"),
    path("language/", login_not_required(set_language), name="set-language"),
    path("language/<slug:language>.js", language.js_words, name="js-words"),
    path("manual/", manual.own_page, name="manual"),
    path("manual/<slug:name>/", manual.manual_page, name="manual-page"),
    path("", menu.home, name="home"),
    path("search/", search.search, name="search"),
    path("work/", my_work.my_work, name="my-work"),
]
