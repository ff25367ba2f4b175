(** Why one agent can do no better: weak duality for her linear program.

    Every claim about her choice says that some bundle is the least costly allowed one, for some
    vector of costs. One lemma, [dual_proves], serves them all. *)
From ExactMarket Require Export Limits.

Lemma sum_add n f g : sum n (fun k => f k + g k) = sum n f + sum n g.
Proof. induction n; simpl; lra. Qed.

Lemma dot_linear n a b c y : dot n (fun k => a k + c * b k) y = dot n a y + c * dot n b y.
Proof. unfold dot. rewrite sum_scale, <- sum_add. apply sum_eq. intros. ring. Qed.

(** A justified price rewards no other amount that is within the limit. *)
Lemma justified_bound l amount other price :
  justified l amount price -> within l other -> price * other <= price * amount.
Proof.
  intros [Full Scarce] [Least Most]. destruct (Rtotal_order price 0) as [Sign|[->|Sign]].
  - specialize (Least _ (Scarce Sign)). nra.
  - lra.
  - specialize (Most _ (Full Sign)). nra.
Qed.

Section OneAgent.
  Variables (M : market) (L : limits) (i : nat).

  (** What the prices of [n] limits add to item [j], for her. *)
  Definition surcharge n (limit : nat -> limit) (price : nat -> R) j :=
    sum n (fun k => when (lists (limit k) j) (when (binds (limit k) i) (price k))).

  Lemma surcharge_cost n limit price y :
    cost M (surcharge n limit price) y
    = sum n (fun k => when (binds (limit k) i) (price k * units M (limit k) y)).
  Proof.
    unfold cost, dot, surcharge. erewrite sum_eq by (intros; rewrite Rmult_comm; apply sum_scale).
    rewrite sum_swap. apply sum_eq. intros k _. unfold units. destruct (binds (limit k) i); simpl.
    - rewrite sum_scale. apply sum_eq. intros j _. destruct (lists _ j); simpl; ring.
    - rewrite <- (sum_zero (items M)) at 1. apply sum_eq. intros j _.
      destruct (lists _ j); simpl; ring.
  Qed.

  (** The cost [c] of item [j], with her own limits' [multiplier]s added and the [level]
      taken off. *)
  Definition reduced (c : nat -> R) level multiplier j :=
    c j + surcharge (own_limits L) (own L) multiplier j - level.

  (** She holds only items whose reduced cost is not positive, and all she may of negative ones. *)
  Definition settled (x : nat -> R) j (reduced_cost : R) :=
    x j = 0 /\ 0 <= reduced_cost \/ reduced_cost = 0 \/
    once L j = true /\ x j = 1 /\ reduced_cost <= 0.

  Record dual (c x : nat -> R) (level : R) (multiplier : nat -> R) : Prop := {
    dual_items : forall j, item M j -> available M j -> barred L i j = false ->
      settled x j (reduced c level multiplier j);
    dual_limits : forall k, (k < own_limits L)%nat -> binds (own L k) i = true ->
      justified (own L k) (units M (own L k) x) (multiplier k)
  }.

  Lemma reduced_cost c level multiplier y :
    allowed M L i y ->
    cost M (reduced c level multiplier) y
    = cost M c y + cost M (surcharge (own_limits L) (own L) multiplier) y - level * demand M i.
  Proof.
    intros [[_ _ <-] _ _ _]. unfold cost, dot, reduced.
    induction (items M) as [|m IH]; simpl; [|rewrite IH]; ring.
  Qed.

  Lemma held_is_usable y j :
    allowed M L i y -> item M j -> y j <> 0 -> available M j /\ barred L i j = false.
  Proof.
    intros [[_ Available _] Bars _ _] Hj Held. split; auto.
    specialize (Bars j Hj). destruct (barred L i j); tauto.
  Qed.

  Theorem dual_proves c x level multiplier :
    allowed M L i x -> dual c x level multiplier -> least_costly M (allowed M L i) c x.
  Proof.
    intros Hx [Items Limits]. split; auto. intros y Hy.
    assert (Reduced : cost M (reduced c level multiplier) x
      <= cost M (reduced c level multiplier) y).
    { apply sum_le. intros j Hj.
      destruct (Req_dec (x j) (y j)) as [->|Differ]; [lra|].
      assert (Usable : available M j /\ barred L i j = false).
      { destruct (Req_dec (x j) 0); [apply (held_is_usable y)|apply (held_is_usable x)]; auto.
        lra. }
      pose proof (bundle_shares _ _ _ (allowed_bundle _ _ _ _ Hy) j Hj).
      destruct (Items j Hj (proj1 Usable) (proj2 Usable)) as [[-> ?]|[->|(Once & -> & ?)]]; try nra.
      pose proof (allowed_once _ _ _ _ Hy j Hj Once). nra. }
    assert (Surcharges : cost M (surcharge (own_limits L) (own L) multiplier) y
                         <= cost M (surcharge (own_limits L) (own L) multiplier) x).
    { rewrite !surcharge_cost. apply sum_le. intros k Hk. specialize (Limits k Hk).
      pose proof (allowed_own _ _ _ _ Hy k Hk). destruct (binds (own L k) i); simpl; [|lra].
      eauto using justified_bound. }
    rewrite !reduced_cost in Reduced by assumption. lra.
  Qed.

  (** Bundles on offer all cost the same at the forcing prices, so any multiple of those may be
      added. *)
  Theorem dual_proves_on_offer Y c x force level multiplier :
    on_offer M L Y i x -> dual (fun j => c j + force * paid L Y i j) x level multiplier ->
    least_costly M (on_offer M L Y i) c x.
  Proof.
    intros Hx Dual. split; auto. intros y [Hy Forced]. destruct Hx as [Hx Forcing].
    destruct (dual_proves _ _ _ _ Hx Dual) as [_ Least]. specialize (Least y Hy).
    pose proof (Rle_antisym _ _ (Forced x Hx) (Forcing y Hy)) as Same.
    unfold cost in *. rewrite !dot_linear, Same in Least. lra.
  Qed.

  (** Her charge for an item is its price, less [weight] times its value to her. *)
  Definition charge (p : nat -> R) weight j := p j + - weight * value M i j.

  Variables (choices : (nat -> R) -> Prop) (p x : nat -> R) (money weight : R).

  Lemma least_charge_cheapest :
    0 < weight -> least_costly M choices (charge p weight) x -> cheapest_of M choices p i x.
  Proof.
    intros Weight [_ Least] y Hy Good. specialize (Least y Hy).
    unfold cost, utility, charge in *. rewrite !dot_linear in Least. nra.
  Qed.

  Lemma least_charge_best :
    0 < weight -> least_costly M choices (charge p weight) x -> cost M p x = money ->
    best_of M choices p money i x.
  Proof.
    intros Weight [_ Least] Spent. split; [lra|]. intros y Hy Afford. specialize (Least y Hy).
    unfold cost, utility, charge in *. rewrite !dot_linear in Least. nra.
  Qed.

  (** She is satiated if nothing would be better even for free. *)
  Lemma satiated_best :
    least_costly M choices (charge (fun _ => 0) 1) x -> cost M p x <= money ->
    best_of M choices p money i x.
  Proof.
    intros [_ Least] Afford. split; auto. intros y Hy _. specialize (Least y Hy).
    assert (Free : forall z, dot (items M) (fun _ => 0) z = 0)
      by (intros; unfold dot; rewrite <- sum_scale; ring).
    unfold cost, utility, charge in *. rewrite !dot_linear, !Free in Least. lra.
  Qed.
End OneAgent.
