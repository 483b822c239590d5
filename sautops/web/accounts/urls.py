from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from sautops.web.accounts import (
    administration,
    audit,
    devices,
    people,
    profile,
    second_factor,
    services,
    setup,
    sign_in,
    status,
    structure,
)
from sautops.web.accounts.administration import section

urlpatterns = [
    path("administration/", administration.administration, name="administration"),
    section(audit.AUDIT),
    section(people.PEOPLE),
    path("administration/people/new/", people.new_person, name="person-new"),
    path("administration/people/<int:pk>/", people.edit_person, name="person"),
    path("administration/people/<int:pk>/password/", people.person_password, name="person-password"),
    path("administration/people/<int:pk>/sign-out/", devices.person_sign_out, name="person-sign-out"),
    path(
        "administration/people/<int:pk>/second-factor/",
        second_factor.reset_factor,
        name="person-factor-reset",
    ),
    path("administration/people/new-service/", services.new_service, name="service-new"),
    path("administration/people/<int:pk>/tokens/", services.service_tokens, name="service-tokens"),
    path("profile/", profile.profile, name="profile"),
    path("profile/password/", profile.change_password, name="password-change"),
    path("profile/second-factor/", second_factor.own_factor, name="second-factor"),
    path("profile/devices/", devices.own_devices, name="devices"),
    path("profile/tokens/", profile.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", profile.revoke, name="token-revoke"),
    path("setup/<str:key>/", setup.setup, name="setup"),
    path("session/", sign_in.session_state, name="session"),
    path("sign-in/", sign_in.SignInView.as_view(), name="sign-in"),
    path("sign-in/code/", sign_in.sign_in_code, name="sign-in-code"),
    path("sign-out/", login_not_required(LogoutView.as_view(next_page="sign-in")), name="sign-out"),
    path("administration/status/", status.status, name="status"),
    section(structure.RAILWAYS),
    path("administration/railways/new/", structure.new_railway, name="railway-new"),
    path("administration/railways/<int:pk>/", structure.edit_railway, name="railway"),
    section(structure.DISTRICTS),
    path("administration/districts/new/", structure.new_district, name="district-new"),
    path("administration/districts/<int:pk>/", structure.edit_district, name="district"),
    section(structure.CREWS),
    path("administration/crews/new/", structure.new_crew, name="crew-new"),
    path("administration/crews/<int:pk>/", structure.edit_crew, name="crew"),
]
